//! The service: match once, then hand the request to the endpoint's outermost middleware.

mod builder;
mod check;
mod debug;
mod endpoint;
mod future;
mod resource;
pub(crate) mod spare;
mod table;

use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum_core::BoxError;
use axum_core::extract::DefaultBodyLimit;
use bytes::Bytes;
use http::Method;
use onion::{Body, Renderer, Request, Response};

pub use self::builder::Builder;
pub use self::check::BuildError;
pub(crate) use self::endpoint::{Endpoint, Level, Matched, Settings};
pub use self::future::RouterFuture;
use self::spare::Peer;
use self::table::Table;
use crate::Manifest;

/// A folder tree as a [`tower::Service`]: always ready, never failing, and cheap to clone.
///
/// It serves by itself, or mounts wherever a service goes:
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
    renderer: Option<Renderer>,
    debug: bool,
    #[cfg(feature = "openapi")]
    document: Arc<crate::openapi::Document>,
}

impl FsRouter {
    /// Starts a router whose API is `manifest`.
    pub fn builder(manifest: Manifest) -> Builder {
        Builder::new(manifest)
    }

    /// The OpenAPI document. No server has to run for it.
    #[cfg(feature = "openapi")]
    pub fn openapi(&self) -> &serde_json::Value {
        self.0.document.value()
    }

    #[inline]
    pub(crate) fn dispatch<B>(&self, request: http::Request<B>, peer: Option<Peer>) -> RouterFuture
    where
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        // An empty `Body` needs no allocation.
        let box_unless_empty = |body: B| match body.is_end_stream() {
            true => Body::empty(),
            false => Body::new(body),
        };
        self.0.dispatch(request.map(box_unless_empty), peer)
    }
}

impl Shared {
    fn dispatch(&self, mut request: Request, peer: Option<Peer>) -> RouterFuture {
        let endpoint = self.table.endpoint(&request);
        if endpoint.is_observed {
            let path = request.uri().path_and_query();
            let matched = Matched {
                endpoint: Arc::clone(endpoint),
                path: path.filter(|_| endpoint.has_params).cloned(),
            };
            spare::fill(request.extensions_mut(), matched, peer);
            if let Some(limit) = endpoint.settings.limits.body {
                DefaultBodyLimit::max(limit).apply(&mut request);
            }
        }
        if self.debug {
            let renderer = debug::renderer(&request, self.renderer.clone());
            request.extensions_mut().insert(renderer);
        } else if let Some(renderer) = &self.renderer {
            request.extensions_mut().insert(renderer.clone());
        }
        RouterFuture {
            is_head: request.method() == Method::HEAD,
            response: endpoint.first().respond(request),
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
