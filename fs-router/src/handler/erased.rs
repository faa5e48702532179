//! A handler and its state as a [`Responder`].
//!
//! The handler's own type is erased first, and all else is generic in its arguments alone. An edit
//! to a handler recompiles every function that names its type, with the code around each.

use std::any::type_name;
use std::future::ready;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use http::request::Parts;
use onion::__private::{Answer, Answering, BoxFuture, boxed};
use onion::{Body, Refusal, Request};

use super::{Arguments, Handler, Reply, needs};
use crate::endpoint::{Respond, Responder};
use crate::limits::Limits;

/// A handler, whose future is boxed.
pub(crate) trait Start<Args>: Send + Sync {
    fn start(&self, arguments: Args) -> BoxFuture;
}

impl<H, Args: 'static> Start<Args> for H
where
    H: Handler<Args, Output: Reply, Future: Send>,
{
    fn start(&self, arguments: Args) -> BoxFuture {
        // Erased before it is pinned, so that the pinning is not compiled for each handler.
        let future: Box<dyn Answer> = Box::new(self.call(arguments));
        Box::into_pin(future)
    }
}

/// `source` is where the handler is written, for the log.
pub(crate) fn responder<Args, S, Kind>(
    handler: Box<dyn Start<Args>>,
    state: Arc<S>,
    source: &'static str,
) -> Responder
where
    Args: Arguments<S, Kind>,
    S: Send + Sync + 'static,
{
    if let Some(none) = Args::NONE {
        return Responder::Alone(Arc::new(move || handler.start(none())));
    }
    let needs = needs::of(type_name::<Args>());
    if needs::are_prompt(type_name::<Args>()) {
        let respond = move |parts: &mut Parts, limits: &Limits| -> BoxFuture {
            let no_body = &mut Body::empty();
            let arguments = pin!(Args::extract(parts, no_body, &state, limits, source));
            match arguments.poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(Ok(arguments)) => handler.start(arguments),
                Poll::Ready(Err(rejection)) => Box::pin(ready(rejection)),
                Poll::Pending => Box::pin(ready(waited(source))),
            }
        };
        return Responder::Prompt(Arc::new(respond), needs);
    }
    let respond: Call<Args, S> = |bound, request, limits| {
        let (mut parts, mut body) = request.into_parts();
        boxed(move || async move {
            let Bound { state, source, .. } = bound;
            let arguments = match Args::extract(&mut parts, &mut body, state, limits, source).await
            {
                Ok(arguments) => arguments,
                Err(rejection) => return rejection,
            };
            // An unread body is let go at once, so that the server can deal with it.
            drop(body);
            drop(parts);
            bound.handler.start(arguments).await
        })
    };
    let bound = Bound {
        handler,
        state,
        source,
        respond,
    };
    Responder::Waiting(Arc::new(bound), needs)
}

#[cold]
fn waited(source: &str) -> Refusal {
    Refusal::internal(format!("{source}: an extractor that never waits did"))
}

type Call<Args, S> = for<'a> fn(&'a Bound<Args, S>, Request, &'a Limits) -> Answering<'a>;

/// A handler with its tree's state, which each request borrows.
struct Bound<Args, S> {
    handler: Box<dyn Start<Args>>,
    state: Arc<S>,
    source: &'static str,
    respond: Call<Args, S>,
}

impl<Args, S: Send + Sync> Respond for Bound<Args, S> {
    fn respond<'a>(&'a self, request: Request, limits: &'a Limits) -> Answering<'a> {
        (self.respond)(self, request, limits)
    }
}
