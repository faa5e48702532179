//! What a middleware decides.

use std::fmt;

use crate::future::BoxFuture;
use crate::{IntoResponse, Response};

/// What happens to a request next: [`Continue`](Self::Continue), [`respond`](Self::respond),
/// [`after`](Self::after) or [`after_async`](Self::after_async).
#[derive(Debug)]
#[must_use = "a middleware has to return its Flow"]
#[non_exhaustive]
pub enum Flow {
    /// Pass the request on.
    Continue,
    #[doc(hidden)]
    Respond(Response),
    #[doc(hidden)]
    After(After),
}

impl Flow {
    /// Answers now and skips everything further in. The after-transforms of outer middleware
    /// still run.
    pub fn respond(response: impl IntoResponse) -> Self {
        Self::Respond(response.into_response())
    }

    /// Passes the request on, and runs `transform` on whatever response comes back.
    ///
    /// A closure that captures nothing costs no allocation.
    pub fn after(transform: impl FnOnce(Response) -> Response + Send + 'static) -> Self {
        Self::After(After(Box::new(|slot| {
            *slot = slot.take().map(transform);
            None
        })))
    }

    /// Like [`Flow::after`], for a transform that has to wait, say to read the body.
    pub fn after_async<F>(transform: impl FnOnce(Response) -> F + Send + 'static) -> Self
    where
        F: Future<Output = Response> + Send + 'static,
    {
        Self::After(After(Box::new(|slot| {
            Some(Box::pin(transform(slot.take()?)))
        })))
    }
}

/// A transform that waits for the response.
pub struct After(pub(crate) Box<Transform>);

/// Works on the response where it lies, so that one which only sets a header copies nothing. One
/// that has to wait takes the response, and returns the future of the next.
type Transform = dyn FnOnce(&mut Option<Response>) -> Option<BoxFuture> + Send;

impl fmt::Debug for After {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("After").finish_non_exhaustive()
    }
}

/// What a middleware function may return.
pub trait IntoFlow {
    fn into_flow(self) -> Flow;
}

impl IntoFlow for Flow {
    #[inline]
    fn into_flow(self) -> Flow {
        self
    }
}

impl<E: IntoResponse> IntoFlow for Result<Flow, E> {
    #[inline]
    fn into_flow(self) -> Flow {
        self.unwrap_or_else(Flow::respond)
    }
}
