//! The one service type that every onion produces.

use std::convert::Infallible;
use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum_core::BoxError;
use bytes::Bytes;
use http::Extensions;
use tower::Service;

use crate::{Body, Request, Response};

#[doc(hidden)]
pub type BoxFuture = Pin<Box<dyn Future<Output = Response> + Send>>;

/// A service inside an [`Onion`](crate::Onion).
///
/// It takes any request body and never fails: an error or a panic further in comes out as a
/// [`Refusal`](crate::Refusal). It is ready when the service that it wraps is ready.
pub struct OnionService(Kind, Salvage);

/// Takes the extensions of a request that was answered before it got here.
type Salvage = fn(Extensions);

enum Kind {
    AlwaysReady(Arc<dyn Fn(Request) -> BoxFuture + Send + Sync>),
    Stateful(Box<dyn Stateful>),
}

/// A service whose readiness belongs to the instance.
pub(crate) trait Stateful: Send + Sync + 'static {
    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<()>;
    fn call(&mut self, request: Request) -> BoxFuture;
    fn unready_clone(&self) -> Box<dyn Stateful>;
}

impl OnionService {
    /// A service that is always ready. `respond` has to catch its own panics.
    #[doc(hidden)]
    pub fn from_fn(respond: impl Fn(Request) -> BoxFuture + Send + Sync + 'static) -> Self {
        Self(Kind::AlwaysReady(Arc::new(respond)), drop)
    }

    /// Lets a router use the extensions of a request again, when middleware has answered early.
    #[doc(hidden)]
    pub fn with_salvage(self, salvage: Salvage) -> Self {
        Self(self.0, salvage)
    }

    pub(crate) fn salvage(&self) -> Salvage {
        self.1
    }

    /// Waits for readiness, if there is any to wait for, and calls.
    #[doc(hidden)]
    #[inline]
    pub fn respond(&self, request: Request) -> BoxFuture {
        match &self.0 {
            Kind::AlwaysReady(respond) => respond(request),
            Kind::Stateful(service) => ready_and_call(service.unready_clone(), request),
        }
    }

    pub(crate) fn stateful(service: impl Stateful) -> Self {
        Self(Kind::Stateful(Box::new(service)), drop)
    }

    pub(crate) fn is_always_ready(&self) -> bool {
        matches!(self.0, Kind::AlwaysReady(_))
    }

    pub(crate) fn poll_readied(&mut self, context: &mut Context<'_>) -> Poll<()> {
        match &mut self.0 {
            Kind::AlwaysReady(_) => Poll::Ready(()),
            Kind::Stateful(service) => service.poll_ready(context),
        }
    }

    pub(crate) fn call_readied(&mut self, request: Request) -> BoxFuture {
        match &mut self.0 {
            Kind::AlwaysReady(respond) => respond(request),
            Kind::Stateful(service) => service.call(request),
        }
    }
}

fn ready_and_call(mut service: Box<dyn Stateful>, request: Request) -> BoxFuture {
    Box::pin(async move {
        poll_fn(|context| service.poll_ready(context)).await;
        service.call(request).await
    })
}

impl Clone for OnionService {
    #[inline]
    fn clone(&self) -> Self {
        let kind = match &self.0 {
            Kind::AlwaysReady(respond) => Kind::AlwaysReady(Arc::clone(respond)),
            Kind::Stateful(service) => Kind::Stateful(service.unready_clone()),
        };
        Self(kind, self.1)
    }
}

impl<B> Service<http::Request<B>> for OnionService
where
    B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response;
    type Error = Infallible;
    type Future = ResponseFuture;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        self.poll_readied(context).map(Ok)
    }

    fn call(&mut self, request: http::Request<B>) -> ResponseFuture {
        ResponseFuture(self.call_readied(request.map(Body::new)))
    }
}

impl fmt::Debug for OnionService {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OnionService").finish_non_exhaustive()
    }
}

/// The response of an [`OnionService`], once it is there.
pub struct ResponseFuture(BoxFuture);

impl Future for ResponseFuture {
    type Output = Result<Response, Infallible>;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.0.as_mut().poll(context).map(Ok)
    }
}

impl fmt::Debug for ResponseFuture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
