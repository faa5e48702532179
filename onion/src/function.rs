//! Functions and closures as steps.
//!
//! The future of an `async fn(&mut Request)` borrows the request, so its type differs for each
//! lifetime. The helper traits here take that lifetime as a parameter, which lets a bound demand
//! `Send` of the future without a box.

use std::marker::PhantomData;

use crate::Request;
use crate::flow::IntoFlow;
use crate::names::Name;
use crate::slot::Slot;
use crate::steps::Step;

pub trait AsyncFunction<'a>: Send + Sync + 'static {
    type Future: Future<Output: IntoFlow> + Send;

    fn start(&self, request: &'a mut Request) -> Self::Future;
}

impl<'a, F, Fut> AsyncFunction<'a> for F
where
    F: Fn(&'a mut Request) -> Fut + Send + Sync + 'static,
    Fut: Future<Output: IntoFlow> + Send,
{
    type Future = Fut;

    #[inline]
    fn start(&self, request: &'a mut Request) -> Fut {
        self(request)
    }
}

pub trait AsyncStateFunction<'a, T>: Send + Sync + 'static {
    type Future: Future<Output: IntoFlow> + Send;

    fn start(&self, request: &'a mut Request, state: &'a T) -> Self::Future;
}

impl<'a, F, T: 'static, Fut> AsyncStateFunction<'a, T> for F
where
    F: Fn(&'a mut Request, &'a T) -> Fut + Send + Sync + 'static,
    Fut: Future<Output: IntoFlow> + Send,
{
    type Future = Fut;

    #[inline]
    fn start(&self, request: &'a mut Request, state: &'a T) -> Fut {
        self(request, state)
    }
}

#[derive(Debug)]
pub struct SyncStep<F>(pub(crate) F);

impl<F, Output> Step for SyncStep<F>
where
    F: Fn(&mut Request) -> Output + Send + Sync + 'static,
    Output: IntoFlow,
{
    fn signature() -> Option<[Name; 2]> {
        Some([Name::of::<F>(), Name::of::<Output>()])
    }

    #[inline]
    fn step<'a>(&'a self, request: &'a mut Slot) -> impl Future<Output: IntoFlow> + Send {
        async move { (self.0)(request.whole()) }
    }
}

#[derive(Debug)]
pub struct AsyncStep<F>(pub(crate) F);

impl<F: for<'a> AsyncFunction<'a>> Step for AsyncStep<F> {
    fn signature() -> Option<[Name; 2]> {
        Some([
            Name::of::<F>(),
            Name::of::<<<F as AsyncFunction<'static>>::Future as Future>::Output>(),
        ])
    }

    #[inline]
    fn step<'a>(&'a self, request: &'a mut Slot) -> impl Future<Output: IntoFlow> + Send {
        self.0.start(request.whole())
    }
}

/// A function of `(&mut Request, &T)`, sync or async: what
/// [`Onion::with_state`](crate::Onion::with_state) takes.
///
/// `Kind` is always inferred. The trait is not for implementing.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not middleware that takes `&{T}`",
    note = "write `fn(request: &mut Request, state: &{T}) -> Flow`; it may be async, and may return `Result<Flow, E>` where `E: IntoResponse`"
)]
pub trait StateFunction<T, Kind> {
    #[doc(hidden)]
    type Step: Step;

    #[doc(hidden)]
    fn bind(self, state: T) -> Self::Step;
}

#[derive(Debug)]
pub struct SyncStateStep<F, T>(F, T);

impl<F, T, Output> Step for SyncStateStep<F, T>
where
    F: Fn(&mut Request, &T) -> Output + Send + Sync + 'static,
    T: Send + Sync + 'static,
    Output: IntoFlow,
{
    fn signature() -> Option<[Name; 2]> {
        Some([Name::of::<F>(), Name::of::<Output>()])
    }

    #[inline]
    fn step<'a>(&'a self, request: &'a mut Slot) -> impl Future<Output: IntoFlow> + Send {
        async move { (self.0)(request.whole(), &self.1) }
    }
}

impl<F, T, Output> StateFunction<T, SyncStep<PhantomData<Output>>> for F
where
    F: Fn(&mut Request, &T) -> Output + Send + Sync + 'static,
    T: Send + Sync + 'static,
    Output: IntoFlow,
{
    type Step = SyncStateStep<F, T>;

    fn bind(self, state: T) -> Self::Step {
        SyncStateStep(self, state)
    }
}

#[derive(Debug)]
pub struct AsyncStateStep<F, T>(F, T);

impl<F, T> Step for AsyncStateStep<F, T>
where
    F: for<'a> AsyncStateFunction<'a, T>,
    T: Send + Sync + 'static,
{
    fn signature() -> Option<[Name; 2]> {
        Some([
            Name::of::<F>(),
            Name::of::<<<F as AsyncStateFunction<'static, T>>::Future as Future>::Output>(),
        ])
    }

    #[inline]
    fn step<'a>(&'a self, request: &'a mut Slot) -> impl Future<Output: IntoFlow> + Send {
        self.0.start(request.whole(), &self.1)
    }
}

impl<F, T> StateFunction<T, AsyncStep<()>> for F
where
    F: for<'a> AsyncStateFunction<'a, T>,
    T: Send + Sync + 'static,
{
    type Step = AsyncStateStep<F, T>;

    fn bind(self, state: T) -> Self::Step {
        AsyncStateStep(self, state)
    }
}
