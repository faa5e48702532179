//! The extractors of one middleware.

use std::any::TypeId;
use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Waker};

use axum_core::extract::FromRequestParts;
use http::request::Parts;

use crate::Response;
use crate::contract::{Argument, Type};
use crate::refusal::Rejections;
use crate::slot::Slot;

/// A tuple of extractors that leave the body alone.
pub trait Extractors<S>: Sized + Send + 'static {
    fn extract(
        request: &mut Slot,
        state: &S,
        source: &'static str,
    ) -> impl Future<Output = Result<Self, Response>> + Send;

    fn arguments(state: &Arc<S>) -> Vec<Argument>;
}

impl<S: Sync> Extractors<S> for () {
    async fn extract(_: &mut Slot, _: &S, _: &'static str) -> Result<(), Response> {
        Ok(())
    }

    fn arguments(_: &Arc<S>) -> Vec<Argument> {
        Vec::new()
    }
}

fn argument<T, S>(state: &Arc<S>) -> Argument
where
    T: FromRequestParts<S> + 'static,
    S: Send + Sync + 'static,
{
    let state = Arc::clone(state);
    let poll = move |parts: &mut Parts| {
        let _ = pin!(T::from_request_parts(parts, &state))
            .poll(&mut Context::from_waker(Waker::noop()));
    };
    Argument {
        extractor: Type::of::<T>(),
        can_reject: TypeId::of::<T::Rejection>() != TypeId::of::<Infallible>(),
        poll: Arc::new(poll),
    }
}

/// Calls `$each` with each list of up to 16 names.
macro_rules! for_each_arity {
    ($each:ident) => {
        $crate::extract::arguments::for_each_arity!($each [] A B C D E G H I J K L M N O P Q);
    };
    ($each:ident [$($done:ident)*]) => {};
    ($each:ident [$($done:ident)*] $next:ident $($rest:ident)*) => {
        $each!($($done)* $next);
        $crate::extract::arguments::for_each_arity!($each [$($done)* $next] $($rest)*);
    };
}

pub(super) use for_each_arity;

macro_rules! extractors {
    ($($name:ident)*) => {
        #[allow(non_snake_case)]
        impl<S, $($name),*> Extractors<S> for ($($name,)*)
        where
            S: Send + Sync + 'static,
            $($name: FromRequestParts<S> + Send + 'static,)*
        {
            #[inline]
            async fn extract(request: &mut Slot, state: &S, source: &'static str) -> Result<Self, Response> {
                let (parts, _) = request.split();
                let mut rejections = Rejections::new(source, usize::MAX);
                $(let $name = rejections.absorb($name::from_request_parts(parts, state).await)?;)*
                match ($($name,)*) {
                    ($(Some($name),)*) => Ok(($($name,)*)),
                    _ => Err(rejections.into_response()),
                }
            }

            fn arguments(state: &Arc<S>) -> Vec<Argument> {
                vec![$(argument::<$name, S>(state)),*]
            }
        }
    };
}

for_each_arity!(extractors);
