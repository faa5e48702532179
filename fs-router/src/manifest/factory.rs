//! Functions that are called once, to make a folder's middleware or its service.

use std::marker::PhantomData;

use axum_core::BoxError;
use axum_core::extract::FromRef;
use onion::__private::Sealed;
use onion::{HttpService, Onion, OnionService, Refusal, Stack};

/// `fn()` or `fn(&T)`, where `T` is the state `S` or a part of it.
pub trait Factory<S, Out, Kind>: Send + 'static {
    fn produce(self, state: &S) -> Result<Out, BoxError>;
}

impl<S, F, P, Out, Kind> Factory<S, Out, (Kind,)> for F
where
    F: FnOnce() -> P + Send + 'static,
    P: Product<Out, Kind>,
{
    fn produce(self, _: &S) -> Result<Out, BoxError> {
        self().checked()
    }
}

#[derive(Debug)]
pub struct OfState<T, Kind>(PhantomData<(T, Kind)>);

impl<S, F, T, Out, Kind> Factory<S, Out, OfState<T, Kind>> for F
where
    F: for<'a> Borrowing<'a, T, Out, Kind> + Send + 'static,
    T: FromRef<S>,
{
    fn produce(self, state: &S) -> Result<Out, BoxError> {
        self.call(&T::from_ref(state))
    }
}

/// The `impl Stack` of `fn(&T)` captures the borrow, so its type differs for each lifetime.
pub trait Borrowing<'a, T, Out, Kind> {
    fn call(self, state: &'a T) -> Result<Out, BoxError>;
}

impl<'a, F, T: 'a, P, Out, Kind> Borrowing<'a, T, Out, Kind> for F
where
    F: FnOnce(&'a T) -> P,
    P: Product<Out, Kind>,
{
    fn call(self, state: &'a T) -> Result<Out, BoxError> {
        self(state).checked()
    }
}

/// What a factory returns.
pub trait Product<Out, Kind> {
    fn checked(self) -> Result<Out, BoxError>;
}

impl<T: Erase<Out>, Out> Product<Out, ()> for T {
    fn checked(self) -> Result<Out, BoxError> {
        Ok(self.erase())
    }
}

impl<T: Erase<Out>, Out, E: Into<BoxError>> Product<Out, BoxError> for Result<T, E> {
    fn checked(self) -> Result<Out, BoxError> {
        self.map(T::erase).map_err(Into::into)
    }
}

/// A refusal is no `std::error::Error`, yet it is the `Error` that a route file has in scope.
impl<T: Erase<Out>, Out> Product<Out, Refusal> for Result<T, Refusal> {
    fn checked(self) -> Result<Out, BoxError> {
        self.map(T::erase).map_err(|refusal| match refusal.cause() {
            Some(cause) => cause.to_string().into(),
            None => refusal.message().into(),
        })
    }
}

pub trait Erase<Out> {
    fn erase(self) -> Out;
}

impl<T: Stack> Erase<Onion<Sealed>> for T {
    fn erase(self) -> Onion<Sealed> {
        self.seal()
    }
}

impl<T: HttpService> Erase<OnionService> for T {
    fn erase(self) -> OnionService {
        Onion::new().service(self)
    }
}
