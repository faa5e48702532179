//! The forms that a folder's `middleware` can take.

use std::marker::PhantomData;
use std::sync::Arc;

use axum_core::BoxError;
use axum_core::extract::FromRef;
use onion::__private::{Attach, Sealed};
use onion::{Onion, Stack, StateFunction};

use super::factory::Factory;

/// What a folder takes as middleware. `Kind` is always inferred. Not for implementing.
///
/// - Whatever [`Onion::with`] takes, such as an async function of extractors, which get the
///   tree's state.
/// - A function of `&mut Request` and `&T`, where `T` is the state or [a part of it](FromRef).
/// - A factory, `fn()` or `fn(&T)`, which is called once and returns `impl Stack` or
///   `Result<impl Stack, E>`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not middleware",
    label = "not middleware",
    note = "write an `async fn` of extractors that leave the body alone, which returns `Provide<T>`, `Flow` or `()`, alone or in a `Result`; the `T` has to be `Clone`",
    note = "or write `fn middleware(request: &mut Request) -> Flow`, which may be async and may also take `state: &{S}`, but no extractor",
    note = "or write `async fn middleware(request: Request, next: Next) -> impl IntoResponse`, with any extractors first",
    note = "a function for axum's `from_fn` works once it takes `fs_router::Next` in the place of `axum::middleware::Next`, or as it is from a factory: `Onion::new().layer(from_fn(function))`",
    note = "a state other than `{S}` needs `T: FromRef<{S}>`",
    note = "or write a factory, `fn middleware() -> impl Stack`, which is not async and returns `Onion::new().with(…)`",
    note = "an async function must not hold a `&Request`, or anything else that is not `Send`, across an `.await`"
)]
pub trait FolderMiddleware<S, Kind>: Send + 'static {
    #[doc(hidden)]
    fn onion(self, state: &Arc<S>) -> Result<Onion<Sealed>, BoxError>;
}

/// Generated code names this, and never runs it, to have the compiler explain a future that is
/// not `Send`.
pub fn demand_send(_: impl Send) {}

#[derive(Debug)]
pub struct Plain<Kind>(PhantomData<Kind>);

#[diagnostic::do_not_recommend]
impl<S, M: Attach<S, Kind> + Send + 'static, Kind> FolderMiddleware<S, Plain<Kind>> for M {
    fn onion(self, state: &Arc<S>) -> Result<Onion<Sealed>, BoxError> {
        Ok(self.attach(Onion::new(), state).seal())
    }
}

#[derive(Debug)]
pub struct WithState<T, Kind>(PhantomData<(T, Kind)>);

#[diagnostic::do_not_recommend]
impl<S, F, T, Kind> FolderMiddleware<S, WithState<T, Kind>> for F
where
    F: StateFunction<T, Kind> + Send + 'static,
    T: FromRef<S>,
{
    fn onion(self, state: &Arc<S>) -> Result<Onion<Sealed>, BoxError> {
        Ok(Onion::new().with_state(T::from_ref(&**state), self).seal())
    }
}

#[derive(Debug)]
pub struct Made<Kind>(PhantomData<Kind>);

#[diagnostic::do_not_recommend]
impl<S, F: Factory<S, Onion<Sealed>, Kind>, Kind> FolderMiddleware<S, Made<Kind>> for F {
    fn onion(self, state: &Arc<S>) -> Result<Onion<Sealed>, BoxError> {
        self.produce(state)
    }
}
