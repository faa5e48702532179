//! An async function of extractors as a step.

use std::any::type_name;
use std::marker::PhantomData;
use std::sync::Arc;

use axum_core::extract::FromRequestParts;

use super::arguments::{Extractors, for_each_arity};
use crate::contract::{Refuses, Type};
use crate::flow::IntoFlow;
use crate::names::Name;
use crate::slot::Slot;
use crate::steps::Step;
use crate::{Flow, IntoResponse, Provide};

/// What middleware with extractors may return.
pub trait Outcome {
    const REFUSES: Refuses = Refuses::AsDescribed;

    /// The type that it provides.
    fn provided() -> Option<Type> {
        None
    }

    fn apply(self, request: &mut Slot) -> Flow;
}

impl Outcome for () {
    #[inline]
    fn apply(self, _: &mut Slot) -> Flow {
        Flow::Continue
    }
}

impl Outcome for Flow {
    const REFUSES: Refuses = Refuses::Perhaps;

    #[inline]
    fn apply(self, _: &mut Slot) -> Flow {
        self
    }
}

impl<T: Clone + Send + Sync + 'static> Outcome for Provide<T> {
    fn provided() -> Option<Type> {
        Some(Type::value::<T>())
    }

    #[inline]
    fn apply(self, request: &mut Slot) -> Flow {
        request.extensions().insert(self.0);
        Flow::Continue
    }
}

impl<T: Outcome, E: IntoResponse> Outcome for Result<T, E> {
    const REFUSES: Refuses = Refuses::ByResult;

    fn provided() -> Option<Type> {
        T::provided()
    }

    #[inline]
    fn apply(self, request: &mut Slot) -> Flow {
        self.map_or_else(Flow::respond, |outcome| outcome.apply(request))
    }
}

/// The bound on each argument stands here too, or the compiler could not rule this form out for a
/// function of `&mut Request`.
pub trait ExtractorFunction<S, Args>: Send + Sync + 'static {
    type Outcome: Outcome;

    fn call(&self, arguments: Args) -> impl Future<Output = Self::Outcome> + Send;
}

macro_rules! function {
    ($($name:ident)*) => {
        #[allow(non_snake_case)]
        impl<F, Fut, S, $($name),*> ExtractorFunction<S, ($($name,)*)> for F
        where
            F: Fn($($name),*) -> Fut + Send + Sync + 'static,
            Fut: Future<Output: Outcome> + Send,
            $($name: FromRequestParts<S>,)*
        {
            type Outcome = Fut::Output;

            #[inline]
            fn call(&self, ($($name,)*): ($($name,)*)) -> impl Future<Output = Fut::Output> + Send {
                self($($name),*)
            }
        }
    };
}

function!();
for_each_arity!(function);

#[derive(Debug)]
pub struct ExtractorStep<F, S, Args>(F, Arc<S>, PhantomData<fn(Args)>);

impl<F, S, Args> ExtractorStep<F, S, Args> {
    pub(crate) fn new(function: F, state: Arc<S>) -> Self {
        Self(function, state, PhantomData)
    }
}

impl<F, S, Args> Step for ExtractorStep<F, S, Args>
where
    F: ExtractorFunction<S, Args>,
    S: Send + Sync + 'static,
    Args: Extractors<S>,
{
    fn signature() -> Option<[Name; 2]> {
        Some([Name::of::<F>(), Name::of::<F::Outcome>()])
    }

    #[inline]
    fn step<'a>(&'a self, request: &'a mut Slot) -> impl Future<Output: IntoFlow> + Send {
        async move {
            let arguments = match Args::extract(request, &self.1, type_name::<F>()).await {
                Ok(arguments) => arguments,
                Err(rejection) => return Flow::Respond(rejection),
            };
            self.0.call(arguments).await.apply(request)
        }
    }
}
