//! The way of one request: in through runs of steps, to an end, and out through their transforms.

use std::future::poll_fn;
use std::pin::pin;

use http::Extensions;

use crate::flow::After;
use crate::refusal::{Renderer, catch, catch_answer, catch_future, render};
use crate::slot::Slot;
use crate::steps::{Afters, FusedSteps, Passage};
use crate::{IntoResponse, Request, Response};

/// What a request passes. Its future owns this, and borrows all else from it.
pub trait Chain: Send + Sync + 'static {
    /// Outermost first.
    fn runs(&self) -> &[FusedSteps];

    /// Called once `request` has passed the run at `position`.
    #[inline]
    fn passed(&self, position: usize, request: &mut Slot) {
        let _ = (position, request);
    }

    /// A router's renderer, for a request that has none among its extensions.
    #[inline]
    fn renderer(&self) -> Option<&Renderer> {
        None
    }

    /// The renderer that a request brings. A router leaves out its own, which can be borrowed.
    #[inline]
    fn renderer_in(&self, extensions: &Extensions) -> Option<Renderer> {
        Renderer::among(extensions)
    }
}

/// Sends a request down `chain`, and to `end` unless a step answers it. A panic anywhere on the way
/// becomes a 500 on the spot.
#[inline]
pub fn pass<C: Chain>(
    mut chain: C,
    request: Request,
    end: impl AsyncFnOnce(&mut C, &mut Slot) -> Response,
) -> impl Future<Output = Response> {
    let mut slot = Slot::Whole(request);
    async move {
        let (mut response, mut afters) = (None, Afters::new());
        // Only an after-transform needs it.
        let has_steps = !chain.runs().is_empty();
        let outer_renderer = has_steps
            .then(|| chain.renderer_in(slot.extensions()))
            .flatten();
        let mut passage = Passage {
            request: &mut slot,
            response: &mut response,
            afters: &mut afters,
        };
        for (position, run) in chain.runs().iter().enumerate() {
            if let Err(panic) = catch_future(run.enter(&mut passage)).await {
                *passage.response = Some(panic.into_response());
            }
            if passage.response.is_some() {
                break;
            }
            chain.passed(position, passage.request);
        }

        // A step may have set a renderer for what lies behind it.
        let inner_renderer = chain.renderer_in(slot.extensions());
        if response.is_none() {
            let mut end = pin!(end(&mut chain, &mut slot));
            poll_fn(|context| catch_answer(end.as_mut(), &mut response, context)).await;
        }
        render_some(inner_renderer.as_ref().or(chain.renderer()), &mut response);
        if !afters.is_empty() {
            let renderer = outer_renderer.as_ref().or(chain.renderer());
            leave(&mut afters, &mut response, renderer).await;
        }
        response.expect("every way here leaves a response")
    }
}

#[inline]
async fn leave(afters: &mut Afters, response: &mut Option<Response>, renderer: Option<&Renderer>) {
    while let Some(After(transform)) = afters.pop() {
        match catch(|| transform(response)) {
            Ok(None) => {}
            Ok(Some(mut next)) => {
                poll_fn(|context| catch_answer(next.as_mut(), response, context)).await;
            }
            Err(panic) => *response = Some(panic.into_response()),
        }
        render_some(renderer, response);
    }
}

#[inline]
fn render_some(renderer: Option<&Renderer>, response: &mut Option<Response>) {
    if let Some(response) = response {
        render(renderer, response);
    }
}
