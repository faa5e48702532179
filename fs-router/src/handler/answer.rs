//! The future of an endpoint.

use std::pin::Pin;
use std::task::{Context, Poll};

use onion::__private::{catch, render};
use onion::{IntoResponse, Renderer, Response};

pin_project_lite::pin_project! {
    /// Turns a panic into a 500, and renders a refusal. An `async fn` would hold `work` twice.
    pub(super) struct Answer<F> {
        #[pin]
        work: F,
        renderer: Option<Renderer>,
    }
}

impl<F> Answer<F> {
    #[inline]
    pub(super) fn new(renderer: Option<Renderer>, work: F) -> Self {
        Self { work, renderer }
    }
}

impl<F: Future<Output = Response>> Future for Answer<F> {
    type Output = Response;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Response> {
        let this = self.project();
        poll_answer(this.work, this.renderer, context)
    }
}

/// Not generic, so that a debug build holds it once and not once a handler.
#[inline]
fn poll_answer(
    work: Pin<&mut dyn Future<Output = Response>>,
    renderer: &Option<Renderer>,
    context: &mut Context<'_>,
) -> Poll<Response> {
    let outcome = catch(|| work.poll(context));
    let mut outcome = outcome.unwrap_or_else(|panic| Poll::Ready(panic.into_response()));
    if let Poll::Ready(response) = &mut outcome {
        render(renderer.as_ref(), response);
    }
    outcome
}
