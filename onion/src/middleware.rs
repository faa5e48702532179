//! The kinds of value that [`Onion::with`] takes.

use std::marker::PhantomData;

use tower::Layer;

use crate::flow::IntoFlow;
use crate::function::{AsyncFunction, AsyncStep, SyncStep};
use crate::steps::{Sealed, Step, Steps, Then};
use crate::{Description, Flow, HttpService, Onion, OnionService, Refusal, Request, Stack};

/// Middleware with a configuration of its own.
///
/// ```
/// use onion::http::StatusCode;
/// use onion::{Description, Flow, Middleware, Onion, Refusal, Request};
///
/// struct RequireHeader(&'static str);
///
/// impl Middleware for RequireHeader {
///     async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
///         match request.headers().get(self.0) {
///             Some(_) => Ok(Flow::Continue),
///             None => Err(Refusal::forbidden(format!("Send the {} header", self.0))),
///         }
///     }
///
///     fn describe(&self) -> Description {
///         Description::new("require-header").refusal(StatusCode::FORBIDDEN, "A header is missing")
///     }
/// }
///
/// let onion = Onion::new().with(RequireHeader("x-tenant"));
/// ```
pub trait Middleware: Send + Sync + 'static {
    /// Decides what happens to `request`. An error answers early.
    fn handle(&self, request: &mut Request) -> impl Future<Output = Result<Flow, Refusal>> + Send;

    /// What API documents say of the operations behind this middleware.
    fn describe(&self) -> Description {
        Description::new(std::any::type_name::<Self>())
    }
}

/// `None` lets every request through, for middleware that configuration turns on and off.
impl<M: Middleware> Middleware for Option<M> {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        match self {
            Some(middleware) => middleware.handle(request).await,
            None => Ok(Flow::Continue),
        }
    }

    fn describe(&self) -> Description {
        self.as_ref()
            .map_or_else(|| Description::new("none"), M::describe)
    }
}

/// A tower layer that describes itself, and so goes into [`Onion::with`] like any middleware.
///
/// It suits work that a [`Flow`] cannot express, such as cancelling what lies further in.
/// Implement this or [`Middleware`] for a type, not both.
pub trait DescribedLayer:
    Layer<OnionService, Service: HttpService> + Send + Sync + 'static
{
    /// What API documents say of the operations behind this layer.
    fn describe(&self) -> Description;
}

/// A function, a closure, a [`Middleware`], a [`DescribedLayer`] or a whole [`Onion`].
///
/// `Kind` tells those apart and is always inferred. The trait is not for implementing.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not middleware",
    label = "not middleware",
    note = "write `fn(request: &mut Request) -> Flow`; it may be async, and may return `Result<Flow, E>` where `E: IntoResponse`",
    note = "a closure needs its argument type written out: `|request: &mut Request| ...`",
    note = "add a tower layer with `.layer(...)`, and a function that takes state with `.with_state(state, ...)`"
)]
pub trait IntoMiddleware<Kind>: Sized {
    #[doc(hidden)]
    type Steps<S: Steps>: Steps;

    #[doc(hidden)]
    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Self::Steps<S>>;
}

#[derive(Debug)]
pub struct Configured<M>(M);

impl<M: Middleware> Step for Configured<M> {
    #[inline]
    async fn step(&self, request: &mut Request) -> Flow {
        self.0.handle(request).await.into_flow()
    }
}

impl<M: Middleware> IntoMiddleware<Configured<()>> for M {
    type Steps<S: Steps> = Then<S, Configured<M>>;

    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Self::Steps<S>> {
        onion.describe(self.describe()).then(Configured(self))
    }
}

impl<F, Output> IntoMiddleware<SyncStep<PhantomData<Output>>> for F
where
    F: Fn(&mut Request) -> Output + Send + Sync + 'static,
    Output: IntoFlow,
{
    type Steps<S: Steps> = Then<S, SyncStep<F>>;

    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Self::Steps<S>> {
        onion.then(SyncStep(self))
    }
}

impl<F: for<'a> AsyncFunction<'a>> IntoMiddleware<AsyncStep<()>> for F {
    type Steps<S: Steps> = Then<S, AsyncStep<F>>;

    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Self::Steps<S>> {
        onion.then(AsyncStep(self))
    }
}

impl<L: DescribedLayer> IntoMiddleware<OnionService> for L {
    type Steps<S: Steps> = Sealed;

    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Sealed> {
        onion.describe(self.describe()).layer(self)
    }
}

impl<T: Stack> IntoMiddleware<Sealed> for T {
    type Steps<S: Steps> = Sealed;

    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Sealed> {
        onion.seal().append(self.seal())
    }
}
