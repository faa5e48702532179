//! The boxed futures that a request is made of.

use std::pin::Pin;
use std::task::{Context, Poll};

use crate::{IntoResponse, Response};

/// A response to come.
pub type BoxFuture = Pin<Box<dyn Answer>>;

/// A future of anything that becomes a response.
///
/// It is boxed as it is. An `async` block around it, to convert its output, would hold it twice.
pub trait Answer: Send {
    /// Polls the future, and converts its output.
    fn poll_answer(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Response>;
}

impl<F: Future<Output: IntoResponse> + Send> Answer for F {
    #[inline]
    fn poll_answer(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Response> {
        match self.poll(context) {
            Poll::Ready(output) => Poll::Ready(output.into_response()),
            Poll::Pending => Poll::Pending,
        }
    }
}

impl Future for dyn Answer + '_ {
    type Output = Response;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Response> {
        self.poll_answer(context)
    }
}

/// Allocates first, so that a large future is made in its place and not copied there.
#[inline]
pub fn boxed<F: Future>(make: impl FnOnce() -> F) -> Pin<Box<F>> {
    Box::into_pin(Box::write(Box::new_uninit(), make()))
}
