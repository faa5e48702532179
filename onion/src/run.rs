//! The service that runs a list of steps around an inner service.

use std::sync::Arc;
use std::task::{Context, Poll};

use crate::flow::{After, Transform};
use crate::refusal::render;
use crate::service::{BoxFuture, Stateful};
use crate::steps::{Passage, Steps};
use crate::unwind::{catch, catch_future};
use crate::{IntoResponse, OnionService, Renderer, Request, Response};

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
            response: None,
            afters_end: 0,
        };
        Box::pin(async move {
            let mut afters = S::Afters::default();
            if let Err(panic) = catch_future(self.steps.enter(&mut passage, &mut afters)).await {
                passage.response = Some(panic.into_response());
            }
            let response = &mut passage.response;
            match readied {
                _ if response.is_some() => {
                    self.inner.salvage()(std::mem::take(passage.request.extensions_mut()));
                }
                Some(mut inner) => *response = Some(inner.call_readied(passage.request).await),
                None => *response = Some(self.inner.respond(passage.request).await),
            }
            let render = |response: &mut Option<Response>| {
                if let Some(response) = response {
                    render(renderer.as_ref(), response);
                }
            };
            render(response);

            for index in (0..passage.afters_end).rev() {
                let outcome = match S::take_after(&mut afters, index) {
                    None => continue,
                    Some(After(Transform::Sync(transform))) => catch(|| transform(response)),
                    Some(After(Transform::Async(transform))) => {
                        let in_place = async {
                            if let Some(future) = response.take().map(transform) {
                                *response = Some(future.await);
                            }
                        };
                        catch_future(in_place).await
                    }
                };
                if let Err(panic) = outcome {
                    *response = Some(panic.into_response());
                }
                render(response);
            }
            response.take().expect("every way here leaves a response")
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
