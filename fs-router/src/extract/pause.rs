//! Giving up on a body that stops coming while an extractor waits for it.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum_core::BoxError;
use bytes::Bytes;
use http::StatusCode;
use http_body::{Body as _, Frame, SizeHint};
use onion::__private::catch;
use onion::{Body, Refusal};
use tokio::runtime::Handle;
use tokio::time::{Sleep, sleep};

type Piece = Option<Result<Frame<Bytes>, axum_core::Error>>;

/// A body whose pauses have a limit. The time runs only while its reader waits.
pub(crate) struct Paced {
    body: Body,
    limit: Duration,
    timer: Option<Pin<Box<Sleep>>>,
}

impl Paced {
    pub(crate) fn new(body: Body, limit: Duration) -> Self {
        let timer = None;
        Self { body, limit, timer }
    }

    #[cfg_attr(not(feature = "__validate"), expect(dead_code))]
    pub(crate) fn is_at_end(&self) -> bool {
        self.body.is_end_stream()
    }

    #[cfg_attr(not(feature = "__validate"), expect(dead_code))]
    pub(crate) fn next(&mut self) -> impl Future<Output = Result<Piece, Refusal>> {
        poll_fn(|context| self.poll(context))
    }

    #[inline]
    fn poll(&mut self, context: &mut Context<'_>) -> Poll<Result<Piece, Refusal>> {
        if let Poll::Ready(piece) = Pin::new(&mut self.body).poll_frame(context) {
            self.timer = None;
            return Poll::Ready(Ok(piece));
        }
        if self.timer.is_none() && self.limit < Duration::MAX {
            // A router may run outside tokio, or in a runtime without timers, where this panics.
            let timer = Handle::try_current().map(|_| catch(|| Box::pin(sleep(self.limit))));
            match timer {
                Ok(Ok(timer)) => self.timer = Some(timer),
                _ => self.limit = Duration::MAX,
            }
        }
        let Some(timer) = &mut self.timer else {
            return Poll::Pending;
        };
        ready!(timer.as_mut().poll(context));
        Poll::Ready(Err(stalled(self.limit)))
    }
}

fn stalled(limit: Duration) -> Refusal {
    let message = format!("The body stopped coming for longer than the limit of {limit:?}");
    Refusal::new(StatusCode::REQUEST_TIMEOUT, message)
}

/// The limit for any extractor of the body. It ends when this is dropped, so it leaves alone a body
/// that the extractor hands on to be streamed.
pub(crate) struct Watch {
    has_stalled: Arc<AtomicBool>,
    limit: Duration,
}

struct Watched {
    paced: Paced,
    has_stalled: Arc<AtomicBool>,
}

impl Watch {
    pub(crate) fn over(body: &mut Body, limit: Duration) -> Option<Self> {
        if body.is_end_stream() {
            return None;
        }
        let has_stalled = Arc::default();
        *body = Body::new(Watched {
            paced: Paced::new(std::mem::take(body), limit),
            has_stalled: Arc::clone(&has_stalled),
        });
        Some(Self { has_stalled, limit })
    }

    /// What goes in the place of whatever the extractor made of the body's error.
    pub(crate) fn refusal(self) -> Option<Refusal> {
        self.has_stalled.load(Relaxed).then(|| stalled(self.limit))
    }
}

impl http_body::Body for Watched {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        let Self { paced, has_stalled } = self.get_mut();
        let piece = match Arc::strong_count(has_stalled) {
            1 => ready!(Pin::new(&mut paced.body).poll_frame(context)),
            _ => ready!(paced.poll(context)).unwrap_or_else(|refusal| {
                has_stalled.store(true, Relaxed);
                Some(Err(axum_core::Error::new(refusal.message().to_owned())))
            }),
        };
        // `Body` wraps an error again, and axum looks for a limit's only two wrappers deep.
        Poll::Ready(piece.map(|piece| piece.map_err(axum_core::Error::into_inner)))
    }

    fn is_end_stream(&self) -> bool {
        self.paced.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.paced.body.size_hint()
    }
}
