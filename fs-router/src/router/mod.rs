//! The service: match once, then send the request down its endpoint's chain.

mod builder;
mod check;
#[cfg(feature = "cookies")]
mod cookies;
mod debug;
#[cfg(feature = "__openapi")]
mod docs;
mod future;
mod guards;
mod in_axum;
mod info;
mod policy;
mod resource;
mod table;

use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum::extract::NestedPath;
use axum_core::BoxError;
use bytes::Bytes;
use http::Method;
use http::header::RANGE;
use onion::{Body, Renderer, Request, Response};

pub use self::builder::Builder;
pub use self::check::BuildError;
pub use self::future::RouterFuture;
use self::future::Way;
pub use self::info::RouteInfo;
use self::table::Table;
use crate::Manifest;
use crate::endpoint::{Arrival, Direct, Endpoint, Leg, Matched};

/// A folder tree as a [`tower::Service`]: always ready, never failing, and cheap to clone.
///
/// It serves by itself, or mounts wherever a service goes. In an axum app, prefer
/// [`Builder::build_axum`], with which the host's layers and extractors see each route.
///
/// ```
/// # use fs_router::{FsRouter, Manifest};
/// # mod api { pub fn manifest() -> fs_router::Manifest { Default::default() } }
/// let router = FsRouter::builder(api::manifest()).build()?;
/// let app: axum::Router = axum::Router::new().nest_service("/v2", router);
/// # Ok::<(), fs_router::BuildError>(())
/// ```
#[derive(Clone)]
pub struct FsRouter(Arc<Shared>);

struct Shared {
    table: Table,
    routes: Vec<RouteInfo>,
    debug: bool,
    catches_panics: bool,
    #[cfg(feature = "__openapi")]
    document: Arc<crate::openapi::Document>,
}

impl FsRouter {
    /// Starts a router whose API is `manifest`.
    pub fn builder(manifest: Manifest) -> Builder {
        Builder::new(manifest)
    }

    /// Each handler, service, page and file that it serves. HEAD and OPTIONS are listed only where
    /// they have handlers of their own.
    pub fn routes(&self) -> &[RouteInfo] {
        &self.0.routes
    }

    /// The OpenAPI document. No server has to run for it.
    #[cfg(feature = "__openapi")]
    pub fn openapi(&self) -> &serde_json::Value {
        self.0.document.public()
    }

    /// The document of an [`Audience`](crate::Audience): its own operations, and the public ones.
    /// It is `None` if no route has that audience.
    #[cfg(feature = "__openapi")]
    pub fn openapi_for(&self, audience: &str) -> Option<&serde_json::Value> {
        self.0.document.of(Some(audience))
    }

    #[cfg(feature = "test-client")]
    pub(crate) fn endpoint(&self, request: &Request) -> &Endpoint {
        self.0.table.endpoint(request)
    }

    /// The answer to a request that no route or middleware may see.
    #[cfg(feature = "server")]
    #[cold]
    pub(crate) fn refuse(&self, method: &Method, refusal: onion::Refusal) -> RouterFuture {
        let mut response = onion::IntoResponse::into_response(refusal);
        let renderer = &self.0.table.not_found().settings.renderer;
        onion::__private::render(renderer.as_ref(), &mut response);
        RouterFuture {
            way: Way::Chain(Box::pin(std::future::ready(response))),
            pattern: None,
            is_head: method == Method::HEAD,
            resumes_panic: false,
        }
    }

    #[inline]
    pub(crate) fn dispatch<B>(
        &self,
        request: http::Request<B>,
        arrival: Option<&Arrival>,
    ) -> RouterFuture
    where
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        // An empty `Body` needs no allocation.
        let request = request.map(|body| match body.is_end_stream() {
            true => Body::empty(),
            false => Body::new(body),
        });
        self.0
            .run(self.0.table.endpoint(&request), request, arrival)
    }
}

impl Shared {
    fn run(
        &self,
        endpoint: &Arc<Endpoint>,
        mut request: Request,
        arrival: Option<&Arrival>,
    ) -> RouterFuture {
        let is_head = request.method() == Method::HEAD;
        if is_head {
            // Only GET has ranges, and a handler that answers both sees only the headers.
            request.headers_mut().remove(RANGE);
        }
        let own_renderer = &endpoint.settings.renderer;
        if self.debug {
            let renderer = debug::renderer(&request, own_renderer.clone());
            request.extensions_mut().insert(renderer);
        } else if own_renderer.is_some() && request.extensions().get::<Renderer>().is_some() {
            // This router's goes before that of an app around it.
            request.extensions_mut().remove::<Renderer>();
        }
        // Our own server has no layer around the router that could read it.
        let pattern = endpoint.pattern.as_ref().filter(|_| arrival.is_none());
        let pattern = pattern.map(|own| match request.extensions().get::<NestedPath>() {
            Some(nest) => own.nested_in(nest.as_str()),
            None => own.clone(),
        });
        let way = if endpoint.is_direct {
            Way::Direct(Direct::new(endpoint, &request))
        } else {
            #[cfg(feature = "cookies")]
            cookies::repeat_in_ascii(request.headers_mut());
            let matched = Matched::enter(endpoint, &mut request, arrival);
            Way::Chain(Leg::start(matched, request))
        };
        RouterFuture {
            way,
            pattern,
            is_head,
            resumes_panic: !self.catches_panics,
        }
    }
}

impl<B> tower::Service<http::Request<B>> for FsRouter
where
    B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response;
    type Error = Infallible;
    type Future = RouterFuture;

    #[inline]
    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    #[inline]
    fn call(&mut self, request: http::Request<B>) -> RouterFuture {
        self.dispatch(request, None)
    }
}

impl fmt::Debug for FsRouter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FsRouter").finish_non_exhaustive()
    }
}
