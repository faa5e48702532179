//! The service that runs a list of steps around an inner service.

use std::sync::Arc;
use std::task::{Context, Poll};

use crate::flow::Transform;
use crate::refusal::render;
use crate::service::{BoxFuture, Stateful};
use crate::steps::{Passage, Steps};
use crate::unwind::{catch, catch_future};
use crate::{After, IntoResponse, OnionService, Renderer, Request};

pub(crate) fn wrap<S: Steps>(steps: S, inner: OnionService) -> OnionService {
    let always_ready = inner.is_always_ready();
    let salvage = inner.salvage();
    let run = Arc::new(Run { steps, inner });
    if always_ready {
        OnionService::from_fn(move |request| Arc::clone(&run).start(request, None))
            .with_salvage(salvage)
    } else {
        OnionService::stateful(ReadiedRun { run, readied: None })
    }
}

struct Run<S> {
    steps: S,
    inner: OnionService,
}

impl<S: Steps> Run<S> {
    #[inline]
    fn start(self: Arc<Self>, request: Request, readied: Option<OnionService>) -> BoxFuture {
        let renderer = Renderer::of(&request);
        let mut passage = Passage {
            request,
            early_response: None,
            afters_end: 0,
        };
        Box::pin(async move {
            let mut afters = S::Afters::default();
            if let Err(panic) = catch_future(self.steps.enter(&mut passage, &mut afters)).await {
                passage.early_response = Some(panic.into_response());
            }
            let mut response = match (passage.early_response, readied) {
                (Some(response), _) => {
                    self.inner.salvage()(std::mem::take(passage.request.extensions_mut()));
                    response
                }
                (None, Some(mut inner)) => inner.call_readied(passage.request).await,
                (None, None) => self.inner.respond(passage.request).await,
            };
            render(renderer.as_ref(), &mut response);

            for index in (0..passage.afters_end).rev() {
                let Some(After(transform)) = S::take_after(&mut afters, index) else {
                    continue;
                };
                let outcome = match transform {
                    Transform::Sync(transform) => catch(|| transform(response)),
                    Transform::Async(transform) => match catch(|| transform(response)) {
                        Ok(future) => catch_future(future).await,
                        Err(panic) => Err(panic),
                    },
                };
                response = outcome.unwrap_or_else(IntoResponse::into_response);
                render(renderer.as_ref(), &mut response);
            }
            response
        })
    }
}

/// A run around a service that applies back-pressure.
///
/// Readiness belongs to one instance of a service (a permit, a slot in a queue), so the instance
/// that `poll_ready` prepared travels with the request.
struct ReadiedRun<S> {
    run: Arc<Run<S>>,
    readied: Option<OnionService>,
}

impl<S: Steps> Stateful for ReadiedRun<S> {
    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.readied
            .get_or_insert_with(|| self.run.inner.clone())
            .poll_readied(context)
    }

    fn call(&mut self, request: Request) -> BoxFuture {
        Arc::clone(&self.run).start(request, self.readied.take())
    }

    fn unready_clone(&self) -> Box<dyn Stateful> {
        Box::new(Self {
            run: Arc::clone(&self.run),
            readied: None,
        })
    }
}
