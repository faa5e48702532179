//! An onion that leaves errors and panics to the layers outside.
//!
//! Middleware knows only responses. So an error crosses it inside a 500, as a panic does anyway.

use std::any::Any;
use std::convert::Infallible;
use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};

use axum_core::BoxError;
use bytes::Bytes;
use http::StatusCode;
use tower::{Layer, Service};

use super::Onion;
use crate::refusal::resume_panic;
use crate::steps::Sealed;
use crate::{IntoResponse, OnionService, Request, Response};

type Outcome<E> = Pin<Box<dyn Future<Output = Result<Response, E>> + Send>>;

/// The layer that [`Onion::transparent`] makes.
#[derive(Clone, Debug)]
pub struct Transparent(pub(super) Onion<Sealed>);

impl<Inner> Layer<Inner> for Transparent
where
    Inner: Service<Request, Response: IntoResponse, Error: Send, Future: Send>,
    Inner: Clone + Send + Sync + 'static,
{
    type Service = TransparentService<Inner::Error>;

    fn layer(&self, inner: Inner) -> Self::Service {
        TransparentService {
            onion: self.0.service(Wrapping {
                inner,
                unready: None,
            }),
            error: PhantomData,
        }
    }
}

/// A service inside a [`Transparent`] onion. `E` is the error of the service that it wraps.
pub struct TransparentService<E> {
    onion: OnionService,
    error: PhantomData<fn() -> E>,
}

impl<B, E: 'static> Service<http::Request<B>> for TransparentService<E>
where
    B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response;
    type Error = E;
    type Future = Outcome<E>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), E>> {
        self.onion.poll_readied(context).map(Ok)
    }

    fn call(&mut self, request: http::Request<B>) -> Outcome<E> {
        let response = self.onion.call(request);
        Box::pin(async {
            let Ok(response) = response.await;
            resume_panic(&response);
            match response.extensions().get().and_then(Wrapped::take) {
                Some(error) => Err(error),
                None => Ok(response),
            }
        })
    }
}

impl<E> Clone for TransparentService<E> {
    fn clone(&self) -> Self {
        Self {
            onion: self.onion.clone(),
            error: PhantomData,
        }
    }
}

impl<E> fmt::Debug for TransparentService<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TransparentService").finish_non_exhaustive()
    }
}

/// An error among a response's extensions.
#[derive(Clone)]
struct Wrapped(Arc<Mutex<Option<Box<dyn Any + Send>>>>);

impl Wrapped {
    fn new(error: impl Any + Send) -> Self {
        Self(Arc::new(Mutex::new(Some(Box::new(error)))))
    }

    fn take<E: 'static>(&self) -> Option<E> {
        Some(*self.0.lock().ok()?.take()?.downcast().ok()?)
    }

    fn into_response(self) -> Response {
        let mut response = StatusCode::INTERNAL_SERVER_ERROR.into_response();
        response.extensions_mut().insert(self);
        response
    }
}

/// Answers with each error of `inner`, wrapped.
#[derive(Clone)]
struct Wrapping<S> {
    inner: S,
    /// Why `poll_ready` failed. The next request gets it as its answer.
    unready: Option<Wrapped>,
}

impl<S> Service<Request> for Wrapping<S>
where
    S: Service<Request, Response: IntoResponse, Error: Send, Future: Send> + 'static,
{
    type Response = Response;
    type Error = Infallible;
    type Future = Outcome<Infallible>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        if self.unready.is_none() {
            let readiness = ready!(self.inner.poll_ready(context));
            self.unready = readiness.err().map(Wrapped::new);
        }
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request) -> Self::Future {
        let started = match self.unready.take() {
            Some(error) => Err(error),
            None => Ok(self.inner.call(request)),
        };
        Box::pin(async {
            let outcome = async { started?.await.map_err(Wrapped::new) }.await;
            Ok(outcome.map_or_else(Wrapped::into_response, IntoResponse::into_response))
        })
    }
}
