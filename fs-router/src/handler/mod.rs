//! Async functions as services.
//!
//! What makes a handler is spread over several traits, so that the compiler blames the one
//! argument or return type that is wrong and not the whole function.

mod answer;
mod argument;
mod failures;

use std::sync::Arc;

use onion::{IntoResponse, OnionService, Renderer, Request, Response};

use self::answer::Answer;
use self::argument::{Argument, LastArgument};
use self::failures::Failures;
use crate::router::spare;

/// An async function of up to 16 extractors. Not for implementing.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a handler",
    label = "not a handler",
    note = "a handler is an `async fn` of up to 16 extractors, with no generics and no references among its arguments"
)]
pub trait Handler<Args>: Clone + Send + Sync + 'static {
    /// What the function returns.
    type Output;

    /// The arguments as nested pairs, for `describe!` to take apart.
    #[doc(hidden)]
    type List;

    /// The function's future. Callers demand `Send` of it, because the compiler then shows the
    /// value and the `.await` that stand in the way.
    type Future: Future<Output = Self::Output>;

    #[doc(hidden)]
    fn call(&self, arguments: Args) -> Self::Future;
}

/// The arguments of a [`Handler`]: extractors, of which only the last may read the body. `Kind`
/// is always inferred. Not for implementing.
pub trait Arguments<S, Kind>: Sized + Send + 'static {
    /// The value of an empty list, which needs neither the request nor the state.
    #[doc(hidden)]
    const NONE: Option<fn() -> Self> = None;

    #[doc(hidden)]
    fn extract(request: Request, state: &S) -> impl Future<Output = Result<Self, Response>> + Send;
}

/// What a [`Handler`] may return: any [`IntoResponse`].
#[diagnostic::on_unimplemented(
    message = "a handler cannot return `{Self}`",
    label = "this handler's return type is not a response",
    note = "return text, `Json(value)`, `Created(value)`, a `StatusCode`, a `Result` of these, or any other `IntoResponse`",
    note = "`Json<T>` needs `#[derive(Serialize)]` on `T`, and the `E` of `Result<T, E>` has to be a response too, as `fs_router::Error` is"
)]
pub trait Reply: IntoResponse {}

#[diagnostic::do_not_recommend]
impl<T: IntoResponse> Reply for T {}

impl<S: Sync> Arguments<S, ()> for () {
    const NONE: Option<fn()> = Some(|| ());

    async fn extract(_: Request, _: &S) -> Result<(), Response> {
        Ok(())
    }
}

macro_rules! nested {
    () => { () };
    ($first:ident $($rest:ident)*) => { ($first, nested!($($rest)*)) };
}

macro_rules! handler {
    ($($argument:ident)*) => {
        #[diagnostic::do_not_recommend]
        #[allow(non_snake_case)]
        impl<Function, Fut, $($argument),*> Handler<($($argument,)*)> for Function
        where
            Function: Fn($($argument),*) -> Fut + Clone + Send + Sync + 'static,
            Fut: Future,
        {
            type Output = Fut::Output;
            type List = nested!($($argument)*);
            type Future = Fut;

            #[inline]
            fn call(&self, ($($argument,)*): ($($argument,)*)) -> Fut {
                self($($argument),*)
            }
        }
    };
}

macro_rules! arities {
    ([$($head:ident)*]) => {};
    ([$($head:ident)*] $last:ident $($further:ident)*) => {
        handler!($($head)* $last);

        #[allow(non_snake_case, unused_mut)]
        impl<S, Kind, $($head,)* $last> Arguments<S, (Kind,)> for ($($head,)* $last,)
        where
            S: Sync,
            $($head: Argument<S>,)*
            $last: LastArgument<S, Kind>,
        {
            #[inline]
            fn extract(request: Request, state: &S) -> impl Future<Output = Result<Self, Response>> + Send {
                let (mut parts, body) = request.into_parts();
                let mut failures = Failures::new(&parts);
                async move {
                    $(let $head = failures.absorb($head::extract(&mut parts, state).await)?;)*
                    let $last = failures.absorb($last::extract(parts, body, state).await)?;
                    match ($($head,)* $last,) {
                        ($(Some($head),)* Some($last),) => Ok(($($head,)* $last,)),
                        _ => Err(failures.into_response()),
                    }
                }
            }
        }

        arities!([$($head)* $last] $($further)*);
    };
}

handler!();
arities!([] A B C D E F G H I J K L M N O P);

/// The handler as a service that catches its panics and renders its refusals.
pub(crate) fn service<H, Args, S, Kind>(handler: H, state: Arc<S>) -> OnionService
where
    H: Handler<Args, Output: Reply, Future: Send>,
    Args: Arguments<S, Kind>,
    S: Send + Sync + 'static,
{
    OnionService::from_fn(move |request| {
        let renderer = Renderer::of(&request);
        let handler = handler.clone();
        // With `const`, even a debug build compiles only the branch that this handler takes.
        if const { Args::NONE.is_some() }
            && let Some(no_arguments) = Args::NONE
        {
            spare::keep(request.into_parts().0.extensions);
            return Box::pin(Answer::new(renderer, async move {
                handler.call(no_arguments()).await.into_response()
            }));
        }
        let state = Arc::clone(&state);
        Box::pin(Answer::new(renderer, async move {
            let arguments = match Args::extract(request, &state).await {
                Ok(arguments) => arguments,
                Err(rejection) => return rejection,
            };
            handler.call(arguments).await.into_response()
        }))
    })
}

/// A function of the whole request as a service, for the router's own answers.
pub(crate) fn from_fn<F, R>(respond: impl Fn(Request) -> F + Send + Sync + 'static) -> OnionService
where
    F: Future<Output = R> + Send + 'static,
    R: IntoResponse,
{
    OnionService::from_fn(move |request| {
        let renderer = Renderer::of(&request);
        let response = respond(request);
        Box::pin(Answer::new(renderer, async {
            response.await.into_response()
        }))
    })
}
