//! A request body that gives up on a silent client.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum_core::Error;
use bytes::Bytes;
use http_body::{Body as _, Frame, SizeHint};
use onion::Body;
use tokio::time::{Sleep, sleep};

/// What the body tells the deadline, so that a failure is laid at the right door.
#[derive(Default)]
pub(crate) struct Progress {
    waiting: AtomicBool,
    stalled: AtomicBool,
}

impl Progress {
    pub(crate) fn is_waiting(&self) -> bool {
        self.waiting.load(Ordering::Relaxed)
    }

    pub(crate) fn has_stalled(&self) -> bool {
        self.stalled.load(Ordering::Relaxed)
    }
}

/// Puts an idle limit on `body`, unless it has nothing to wait for.
pub(crate) fn watch(body: &mut Body, limit: Duration) -> Option<Arc<Progress>> {
    if body.is_end_stream() {
        return None;
    }
    let progress = Arc::default();
    *body = Body::new(Watched {
        body: std::mem::take(body),
        limit,
        timer: None,
        progress: Arc::clone(&progress),
    });
    Some(progress)
}

struct Watched {
    body: Body,
    limit: Duration,
    /// Runs only while the reader waits: time that the handler spends elsewhere is not idleness.
    timer: Option<Pin<Box<Sleep>>>,
    progress: Arc<Progress>,
}

impl http_body::Body for Watched {
    type Data = Bytes;
    type Error = Error;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Error>>> {
        let this = self.get_mut();
        let frame = Pin::new(&mut this.body).poll_frame(context);
        this.progress
            .waiting
            .store(frame.is_pending(), Ordering::Relaxed);
        if frame.is_ready() {
            this.timer = None;
            return frame;
        }
        let timer = this
            .timer
            .get_or_insert_with(|| Box::pin(sleep(this.limit)));
        ready!(timer.as_mut().poll(context));
        this.progress.stalled.store(true, Ordering::Relaxed);
        Poll::Ready(Some(Err(Error::new("the request body stalled"))))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        // A handler that has let go of the body is no longer waiting for the client.
        self.progress.waiting.store(false, Ordering::Relaxed);
    }
}
