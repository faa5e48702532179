//! A handler whose type is erased.

use std::future::ready;
use std::sync::Arc;

use http::request::Parts;
use onion::__private::{Answer, Answering, BoxFuture};
use onion::{IntoResponse, Request};

use crate::limits::Limits;

#[derive(Clone)]
pub(crate) enum Responder {
    /// It takes no arguments.
    Alone(Arc<dyn Fn() -> BoxFuture + Send + Sync>),
    /// It has its arguments at once, so its future is the handler's own and borrows nothing.
    Prompt(Arc<Prompt>, Needs),
    /// It may have to wait for them.
    Waiting(Arc<dyn Respond>, Needs),
}

pub(crate) type Prompt = dyn Fn(&mut Parts, &Limits) -> BoxFuture + Send + Sync;

pub(crate) trait Respond: Send + Sync {
    fn respond<'a>(&'a self, request: Request, limits: &'a Limits) -> Answering<'a>;
}

/// What a handler reads from the request's extensions. Each entry there costs an allocation, so
/// the router adds no others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Needs {
    Nothing,
    /// The match, if the limits are not the defaults.
    Limits,
    Match,
    Everything,
}

impl Responder {
    /// One of the router's own answers, which read no extension of the router's.
    pub(crate) fn from_fn<F: Answer + 'static>(
        respond: impl Fn(Request) -> F + Send + Sync + 'static,
    ) -> Self {
        struct Function<F>(F);

        impl<R: Fn(Request) -> F + Send + Sync, F: Answer + 'static> Respond for Function<R> {
            fn respond(&self, request: Request, _: &Limits) -> BoxFuture {
                Box::pin(self.0(request))
            }
        }

        Self::Waiting(Arc::new(Function(respond)), Needs::Nothing)
    }

    /// One of the router's own answers that is the same for every request.
    pub(crate) fn constant<R: IntoResponse + Send + 'static>(
        make: impl Fn() -> R + Send + Sync + 'static,
    ) -> Self {
        Self::Alone(Arc::new(move || Box::pin(ready(make()))))
    }

    pub(super) fn needs(&self) -> Needs {
        match self {
            Self::Alone(_) => Needs::Nothing,
            Self::Prompt(_, needs) | Self::Waiting(_, needs) => *needs,
        }
    }

    #[inline]
    pub(crate) fn respond<'a>(&'a self, request: Request, limits: &'a Limits) -> Answering<'a> {
        match self {
            Self::Alone(respond) => respond(),
            Self::Prompt(respond, _) => respond(&mut request.into_parts().0, limits),
            Self::Waiting(responder, _) => responder.respond(request, limits),
        }
    }
}
