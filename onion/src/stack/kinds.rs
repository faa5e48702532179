//! The kinds of value that [`Onion::with`] takes.

use std::marker::PhantomData;

use super::{Onion, Part, Stack};
use crate::flow::IntoFlow;
use crate::foreign::adopt;
use crate::function::{AsyncFunction, AsyncStep, SyncStep};
use crate::slot::Slot;
use crate::steps::{Sealed, Step, Steps, Then};
use crate::{DescribedLayer, Middleware, OnionService, Request};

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
    fn step<'a>(&'a self, request: &'a mut Slot) -> impl Future<Output: IntoFlow> + Send {
        self.0.handle(request.whole())
    }

    fn stand_in(&self, request: &mut Request) {
        self.0.stand_in(request);
    }
}

impl<M: Middleware> IntoMiddleware<Configured<()>> for M {
    type Steps<S: Steps> = Then<S, Configured<M>>;

    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Self::Steps<S>> {
        let description = self.describe().of_type::<M>();
        onion.then_described(Configured(self), description)
    }
}

impl<F, Output> IntoMiddleware<SyncStep<PhantomData<Output>>> for F
where
    F: Fn(&mut Request) -> Output + Send + Sync + 'static,
    Output: IntoFlow,
{
    type Steps<S: Steps> = Then<S, SyncStep<F>>;

    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Self::Steps<S>> {
        onion.then_opaque(SyncStep(self))
    }
}

impl<F: for<'a> AsyncFunction<'a>> IntoMiddleware<AsyncStep<()>> for F {
    type Steps<S: Steps> = Then<S, AsyncStep<F>>;

    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Self::Steps<S>> {
        onion.then_opaque(AsyncStep(self))
    }
}

impl<L: DescribedLayer> IntoMiddleware<OnionService> for L {
    type Steps<S: Steps> = Sealed;

    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Sealed> {
        let onion = onion.announce(self.describe().of_type::<L>()).seal();
        let layer = move |inner| adopt(self.layer(inner));
        onion.then_layer(Part::described(layer))
    }
}

impl<T: Stack> IntoMiddleware<Sealed> for T {
    type Steps<S: Steps> = Sealed;

    fn add_to<S: Steps>(self, onion: Onion<S>) -> Onion<Sealed> {
        onion.seal().append(self.seal())
    }
}
