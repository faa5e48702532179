//! The task of an HTTP/2 stream, which ends when its client takes nothing for too long.
//!
//! Flow control holds up one stream while the socket stays free. hyper then stops asking the body
//! for more, so only the stream's task can notice.

use std::cell::Cell;
use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::task::{Poll, ready};
use std::time::Duration;

use tokio::time::{Sleep, sleep};

thread_local! {
    /// What the body has said during the task's current poll.
    static IS_CLIENTS_TURN: Cell<Option<bool>> = const { Cell::new(None) };
}

/// Whether the body has handed something over, or else has nothing to send.
#[inline]
pub(super) fn note_turn(is_clients: bool) {
    IS_CLIENTS_TURN.set(Some(is_clients));
}

#[derive(Clone)]
pub(super) struct Spawner {
    pub(super) write_timeout: Duration,
    /// Each task keeps its connection busy. That of a WebSocket outlives the response.
    pub(super) under_way: Weak<()>,
}

impl<F: Future<Output = ()> + Send + 'static> hyper::rt::Executor<F> for Spawner {
    fn execute(&self, stream: F) {
        let write_timeout = self.write_timeout;
        tokio::spawn(Limited {
            stream,
            write_timeout,
            timer: None,
            under_way: self.under_way.upgrade(),
        });
    }
}

pin_project_lite::pin_project! {
    struct Limited<F> {
        #[pin]
        stream: F,
        write_timeout: Duration,
        timer: Option<Pin<Box<Sleep>>>,
        under_way: Option<Arc<()>>,
    }
}

impl<F: Future<Output = ()>> Future for Limited<F> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, context: &mut std::task::Context<'_>) -> Poll<()> {
        let this = self.project();
        IS_CLIENTS_TURN.set(None);
        if this.stream.poll(context).is_ready() {
            return Poll::Ready(());
        }
        if let Some(is_clients_turn) = IS_CLIENTS_TURN.take() {
            *this.timer = is_clients_turn.then(|| Box::pin(sleep(*this.write_timeout)));
        }
        let Some(timer) = this.timer else {
            return Poll::Pending;
        };
        ready!(timer.as_mut().poll(context));
        tracing::warn!(target: "fs_router", "a response was cut off, since its client took nothing of it");
        Poll::Ready(())
    }
}
