//! The way of one request: in through runs of steps, to an end, and out through their transforms.

use std::future::{poll_fn, ready};

use crate::flow::{After, Transform};
use crate::future::{Answering, BoxFuture, boxed};
use crate::refusal::{Renderer, catch, catch_answer, catch_future, render};
use crate::steps::{Afters, Passage, Run};
use crate::{IntoResponse, Request, Response};

/// What a request passes. Its future owns this, and borrows all else from it.
pub trait Chain: Send + 'static {
    /// Outermost first.
    fn runs(&self) -> &[Run];

    /// For the refusals of a request that has no renderer among its extensions.
    fn renderer(&self) -> Option<&Renderer>;

    /// Answers a request that no step has answered.
    fn end(&mut self, request: Request) -> Answering<'_>;
}

/// Sends a request down `chain`. A panic anywhere on the way becomes a 500 on the spot.
#[inline]
pub fn pass(mut chain: impl Chain, request: Request) -> BoxFuture {
    let mut slot = Some(request);
    boxed(move || async move {
        let request = slot.as_mut().expect("only the end takes the request");
        let outer_renderer = Renderer::of(request);
        let (mut response, mut afters) = (None, Afters::new());
        let mut passage = Passage {
            request,
            response: &mut response,
            afters: &mut afters,
        };
        for run in chain.runs() {
            if let Err(panic) = catch_future(run.enter(&mut passage)).await {
                *passage.response = Some(panic.into_response());
            }
            if passage.response.is_some() {
                break;
            }
        }

        // A step may have set a renderer for what lies behind it.
        let inner_renderer = Renderer::of(passage.request);
        if response.is_none() {
            let (chain, slot) = (&mut chain, &mut slot);
            let end = catch(move || Chain::end(chain, slot.take().expect("there is one end")));
            let mut end = end.unwrap_or_else(|panic| Box::pin(ready(panic)));
            poll_fn(|context| catch_answer(&mut end, &mut response, context)).await;
        }
        render_some(inner_renderer.as_ref().or(chain.renderer()), &mut response);

        while let Some(After(transform)) = afters.pop() {
            let outcome = match transform {
                Transform::Sync(transform) => catch(|| transform(&mut response)),
                Transform::Async(transform) => match catch(|| response.take().map(transform)) {
                    Ok(Some(future)) => catch_future(future).await.map(|new| response = Some(new)),
                    outcome => outcome.map(drop),
                },
            };
            if let Err(panic) = outcome {
                response = Some(panic.into_response());
            }
            render_some(outer_renderer.as_ref().or(chain.renderer()), &mut response);
        }
        response.expect("every way here leaves a response")
    })
}

#[inline]
fn render_some(renderer: Option<&Renderer>, response: &mut Option<Response>) {
    if let Some(response) = response {
        render(renderer, response);
    }
}
