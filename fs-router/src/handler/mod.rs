//! Async functions as handlers.
//!
//! What makes a handler is spread over several traits, so that the compiler blames the one
//! argument or return type that is wrong and not the whole function.

mod argument;
mod erased;
#[doc(hidden)]
pub mod probe;

use onion::__private::{Rejections, Slot, Type};
use onion::{IntoResponse, Response};

use self::argument::{Argument, LastArgument};
pub(crate) use self::erased::{Start, responder};
use crate::body::account::BodyGuard;
use crate::dispatch::watch;
use crate::limits::Limits;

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
    fn types() -> Vec<Type>;

    #[doc(hidden)]
    fn extract(
        request: &mut Slot,
        state: &S,
        limits: &Limits,
        source: &'static str,
    ) -> impl Future<Output = Result<Self, Response>> + Send;
}

/// What a [`Handler`] may return: any [`IntoResponse`].
#[diagnostic::on_unimplemented(
    message = "a handler cannot return `{Self}`",
    label = "this handler's return type is not a response",
    note = "return text, `Json(value)`, `Created(value)`, a `StatusCode`, a `Result` of these, or any other `IntoResponse`",
    note = "`Json<T>` needs `#[derive(Serialize)]` on `T`, and the `E` of `Result<T, E>` has to be a response too: use `fs_router::Error`, or `#[derive(Refuse)]` on your own type"
)]
pub trait Reply: IntoResponse {}

#[diagnostic::do_not_recommend]
impl<T: IntoResponse> Reply for T {}

impl<S: Sync> Arguments<S, ()> for () {
    const NONE: Option<fn()> = Some(|| ());

    fn types() -> Vec<Type> {
        Vec::new()
    }

    async fn extract(_: &mut Slot, _: &S, _: &Limits, _: &'static str) -> Result<(), Response> {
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

        #[allow(non_snake_case)]
        impl<S, Kind, $($head,)* $last> Arguments<S, (Kind,)> for ($($head,)* $last,)
        where
            S: Sync,
            $($head: Argument<S>,)*
            $last: LastArgument<S, Kind>,
        {
            fn types() -> Vec<Type> {
                vec![$(Type::of::<$head>(),)* Type::of::<$last>()]
            }

            // Not `async`, whose future would have room for each argument twice.
            #[inline]
            fn extract(
                request: &mut Slot,
                state: &S,
                limits: &Limits,
                source: &'static str,
            ) -> impl Future<Output = Result<Self, Response>> + Send {
                let mut rejections = Rejections::new(source, limits.field_errors);
                async move {
                    let (parts, body) = request.split();
                    $(let $head = rejections.absorb($head::extract(parts, state).await)?;)*
                    let has_body = $last::READS_BODY && !http_body::Body::is_end_stream(body);
                    let watch = has_body.then(|| watch(parts, body)).flatten();
                    let $last = $last::extract(request, state).await;
                    if let Some(refusal) = watch.and_then(BodyGuard::refusal) {
                        return Err(refusal.into_response());
                    }
                    let $last = rejections.absorb($last)?;
                    match ($($head,)* $last,) {
                        ($(Some($head),)* Some($last),) => Ok(($($head,)* $last,)),
                        _ => Err(rejections.into_response()),
                    }
                }
            }
        }

        arities!([$($head)* $last] $($further)*);
    };
}

handler!();
arities!([] A B C D E F G H I J K L M N O P);
