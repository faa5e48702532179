//! Every form of middleware, those with extractors included.
//!
//! Extractors depend on the type of the state, which [`IntoMiddleware`] does not name. So the
//! methods that take middleware ask for these traits, which add the forms that need it.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use super::{IntoMiddleware, Onion, Part, Stack};
use crate::contract::{Function, Refuses};
use crate::extract::{
    ExtractorFunction, ExtractorStep, Extractors, Outcome, WrapperFunction, wrap,
};
use crate::names::Name;
use crate::steps::{Sealed, Steps, Then};
use crate::{Description, StateFunction};

/// What [`Onion::with`] takes, where `T` is the state that extractors get.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not middleware",
    label = "not middleware",
    note = "write an `async fn` of extractors that leave the body alone, which returns `Provide<T>`, `Flow` or `()`, alone or in a `Result`",
    note = "or `fn(request: &mut Request) -> Flow`, which may be async; or `async fn(request: Request, next: Next) -> impl IntoResponse`",
    note = "a closure needs its argument types written out: `|request: &mut Request| ...`",
    note = "add a tower layer with `.layer(...)`, and a function that takes state with `.with_state(state, ...)`"
)]
#[allow(missing_docs)]
pub trait Attach<T, Kind>: Sized {
    type Steps<S: Steps>: Steps;

    fn attach<S: Steps>(self, onion: Onion<S>, state: &Arc<T>) -> Onion<Self::Steps<S>>;
}

/// What [`Onion::with_state`] takes.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not middleware that takes the state `{T}`",
    note = "write `fn(request: &mut Request, state: &{T}) -> Flow`; it may be async, and may return `Result<Flow, E>` where `E: IntoResponse`",
    note = "or an `async fn` of extractors such as `State<{T}>`, which returns `Provide<T>`, `Flow` or `()`, alone or in a `Result`"
)]
pub trait AttachWithState<T, Kind>: Sized {
    type Steps<S: Steps>: Steps;

    fn attach<S: Steps>(self, onion: Onion<S>, state: T) -> Onion<Self::Steps<S>>;
}

/// The kind of a form that takes no extractors.
#[derive(Debug)]
pub struct Plain<Kind>(PhantomData<Kind>);

/// The kind of a function of extractors.
#[derive(Debug)]
pub struct Extracting<Form>(PhantomData<Form>);

#[derive(Debug)]
pub struct Stepping<Args>(PhantomData<Args>);

#[derive(Debug)]
pub struct Wrapping<Args>(PhantomData<Args>);

#[diagnostic::do_not_recommend]
impl<T, M: IntoMiddleware<Kind>, Kind> Attach<T, Plain<Kind>> for M {
    type Steps<S: Steps> = M::Steps<S>;

    fn attach<S: Steps>(self, onion: Onion<S>, _: &Arc<T>) -> Onion<M::Steps<S>> {
        self.add_to(onion)
    }
}

#[diagnostic::do_not_recommend]
impl<T, F, Args> Attach<T, Extracting<Stepping<Args>>> for F
where
    T: Send + Sync + 'static,
    F: ExtractorFunction<T, Args>,
    Args: Extractors<T>,
{
    type Steps<S: Steps> = Then<S, ExtractorStep<F, T, Args>>;

    fn attach<S: Steps>(self, onion: Onion<S>, state: &Arc<T>) -> Onion<Self::Steps<S>> {
        let mut description = description::<F, T, Args>(state, F::Outcome::REFUSES);
        description.contract.provided.extend(F::Outcome::provided());
        onion.then_described(ExtractorStep::new(self, Arc::clone(state)), description)
    }
}

#[diagnostic::do_not_recommend]
impl<T, F, Args> Attach<T, Extracting<Wrapping<Args>>> for F
where
    T: Send + Sync + 'static,
    F: WrapperFunction<T, Args>,
    Args: Extractors<T>,
{
    type Steps<S: Steps> = Sealed;

    fn attach<S: Steps>(self, onion: Onion<S>, state: &Arc<T>) -> Onion<Sealed> {
        let signature = [Name::of::<F>(), Name::of::<F::Output>()];
        let refuses = Refuses::of(signature[1]);
        let onion = onion.announce(description::<F, T, Args>(state, refuses));
        let declared = Description::of_function(signature).into_iter();
        let onion = declared.fold(onion, Onion::announce).seal();
        let (function, state) = (Arc::new(self), Arc::clone(state));
        let layer = move |inner| wrap(Arc::clone(&function), Arc::clone(&state), inner);
        onion.then_layer(Part::described(layer))
    }
}

fn description<F: 'static, T, Args: Extractors<T>>(
    state: &Arc<T>,
    refuses: Refuses,
) -> Description {
    let mut description = Description::opaque::<F>(refuses);
    description.contract.function = Some(Function {
        arguments: Args::arguments(state),
        note: None,
    });
    description
}

/// A function of extractors, with a [`Function::note`].
#[derive(Clone, Debug)]
pub struct Noted<F>(pub F, pub Arc<dyn Any + Send + Sync>);

#[diagnostic::do_not_recommend]
impl<T, F: Attach<T, Extracting<Form>>, Form> Attach<T, Extracting<Noted<Form>>> for Noted<F> {
    type Steps<S: Steps> = F::Steps<S>;

    fn attach<S: Steps>(self, onion: Onion<S>, state: &Arc<T>) -> Onion<F::Steps<S>> {
        let mut onion = self.0.attach(onion, state);
        let mut descriptions = onion.all.iter_mut().rev();
        if let Some(function) = descriptions.find_map(|each| each.contract.function.as_mut()) {
            function.note = Some(self.1);
        }
        onion
    }
}

#[diagnostic::do_not_recommend]
impl<T, F: StateFunction<T, Kind>, Kind> AttachWithState<T, Plain<Kind>> for F {
    type Steps<S: Steps> = Then<S, F::Step>;

    fn attach<S: Steps>(self, onion: Onion<S>, state: T) -> Onion<Self::Steps<S>> {
        onion.then_opaque(self.bind(state)).without_identity()
    }
}

#[diagnostic::do_not_recommend]
impl<T, F: Attach<T, Extracting<Form>>, Form> AttachWithState<T, Extracting<Form>> for F {
    type Steps<S: Steps> = F::Steps<S>;

    fn attach<S: Steps>(self, onion: Onion<S>, state: T) -> Onion<F::Steps<S>> {
        Attach::attach(self, onion, &Arc::new(state)).without_identity()
    }
}
