//! The one service type that every onion produces.

use std::convert::Infallible;
use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum_core::BoxError;
use bytes::Bytes;
use tower::Service;

use crate::future::BoxFuture;
use crate::{Body, Description, Request, Response};

/// A service inside an [`Onion`](crate::Onion).
///
/// It takes any request body and never fails: an error or a panic further in comes out as a
/// [`Refusal`](crate::Refusal). It is ready when the service that it wraps is ready.
pub struct OnionService {
    kind: Kind,
    /// What every request to it passes. This is how an onion learns of the middleware in a tower
    /// layer. Clones are for requests, and go without.
    pub(crate) descriptions: Box<[Description]>,
}

enum Kind {
    AlwaysReady(Arc<dyn Fn(Request) -> BoxFuture + Send + Sync>),
    /// A function and its first argument. A layer clones its service for each request, and this has no
    /// count for threads to share.
    Plain(fn(u64, Request) -> BoxFuture, u64),
    Stateful(Box<dyn Stateful>),
}

/// A service whose readiness belongs to the instance.
pub(crate) trait Stateful: Send + Sync + 'static {
    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<()>;
    fn call(&mut self, request: Request) -> BoxFuture;
    fn unready_clone(&self) -> Box<dyn Stateful>;

    /// Calls a clone, once that is ready.
    fn respond(&self, request: Request) -> BoxFuture {
        let mut service = self.unready_clone();
        Box::pin(async move {
            poll_fn(|context| service.poll_ready(context)).await;
            service.call(request).await
        })
    }
}

impl OnionService {
    #[inline]
    fn new(kind: Kind) -> Self {
        let descriptions = Box::default();
        Self { kind, descriptions }
    }

    /// A service that is always ready. `respond` has to catch its own panics.
    #[doc(hidden)]
    pub fn from_fn(respond: impl Fn(Request) -> BoxFuture + Send + Sync + 'static) -> Self {
        Self::new(Kind::AlwaysReady(Arc::new(respond)))
    }

    /// The same, for a function that needs no more than a number.
    #[doc(hidden)]
    pub fn from_plain_fn(respond: fn(u64, Request) -> BoxFuture, number: u64) -> Self {
        Self::new(Kind::Plain(respond, number))
    }

    /// Waits for readiness, if there is any to wait for, and calls.
    #[doc(hidden)]
    #[inline]
    pub fn respond(&self, request: Request) -> BoxFuture {
        match &self.kind {
            Kind::AlwaysReady(respond) => respond(request),
            Kind::Plain(respond, number) => respond(*number, request),
            Kind::Stateful(service) => service.respond(request),
        }
    }

    pub(crate) fn stateful(service: impl Stateful) -> Self {
        Self::new(Kind::Stateful(Box::new(service)))
    }

    pub(crate) fn is_always_ready(&self) -> bool {
        !matches!(self.kind, Kind::Stateful(_))
    }

    #[inline]
    pub(crate) fn poll_readied(&mut self, context: &mut Context<'_>) -> Poll<()> {
        match &mut self.kind {
            Kind::AlwaysReady(_) | Kind::Plain(..) => Poll::Ready(()),
            Kind::Stateful(service) => service.poll_ready(context),
        }
    }

    #[inline]
    pub(crate) fn call_readied(&mut self, request: Request) -> BoxFuture {
        match &mut self.kind {
            Kind::AlwaysReady(respond) => respond(request),
            Kind::Plain(respond, number) => respond(*number, request),
            Kind::Stateful(service) => service.call(request),
        }
    }
}

impl Clone for OnionService {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(match &self.kind {
            Kind::AlwaysReady(respond) => Kind::AlwaysReady(Arc::clone(respond)),
            Kind::Plain(respond, number) => Kind::Plain(*respond, *number),
            Kind::Stateful(service) => Kind::Stateful(service.unready_clone()),
        })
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
