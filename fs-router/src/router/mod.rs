//! The service: match once, then send the request down its endpoint's chain.

mod arrival;
mod builder;
mod check;
mod debug;
#[cfg(feature = "openapi")]
mod docs;
mod future;
mod guards;
mod policy;
mod resource;
mod table;

use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum_core::BoxError;
use axum_core::extract::DefaultBodyLimit;
use bytes::Bytes;
use http::Method;
use http::header::RANGE;
use onion::__private::pass;
use onion::{Body, Renderer, Request, Response, RoutePattern};

pub(crate) use self::arrival::Arrival;
pub use self::builder::Builder;
pub use self::check::BuildError;
pub use self::future::RouterFuture;
use self::future::Way;
use self::table::Table;
use crate::Manifest;
use crate::endpoint::{Direct, Leg, Matched, Responder, Shards};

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
    shards: Shards,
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
    pub(crate) fn dispatch<B>(
        &self,
        request: http::Request<B>,
        arrival: Option<&Arrival>,
    ) -> RouterFuture
    where
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        // An empty `Body` needs no allocation.
        let box_unless_empty = |body: B| match body.is_end_stream() {
            true => Body::empty(),
            false => Body::new(body),
        };
        self.0.dispatch(request.map(box_unless_empty), arrival)
    }
}

impl Shared {
    fn dispatch(&self, mut request: Request, arrival: Option<&Arrival>) -> RouterFuture {
        let (shard, position) = (self.shards.own(), self.table.position(&request));
        let endpoint = shard.endpoint(position);
        let is_head = request.method() == Method::HEAD;
        if is_head {
            // Only GET has ranges, and a handler that answers both sees only the headers.
            request.headers_mut().remove(RANGE);
        }
        if self.debug {
            let renderer = debug::renderer(&request, shard.renderer.clone());
            request.extensions_mut().insert(renderer);
        }
        // This router's renderer goes before that of an app around it.
        let has_own_renderer = shard.renderer.is_some() && !self.debug;
        if has_own_renderer && !endpoint.is_direct {
            forget::<Renderer>(&mut request);
        }

        let leg = Leg::first(shard, position);
        if endpoint.needs_match {
            let matched = Matched::new(leg.clone(), request.uri());
            request.extensions_mut().insert(matched);
            if let Some(limit) = endpoint.settings.limits.body {
                DefaultBodyLimit::max(limit).apply(&mut request);
            }
        } else {
            // A router around this one may have left its own.
            forget::<Matched>(&mut request);
        }
        if endpoint.is_observed {
            let extensions = request.extensions_mut();
            if let Some(arrival) = arrival {
                arrival.tell(extensions, endpoint.needs_everything);
            }
            match &endpoint.pattern {
                Some(pattern) => extensions.insert(pattern.clone()),
                None => extensions.remove::<RoutePattern>(),
            };
        }
        if !endpoint.is_direct {
            let way = Way::Chain(pass(leg, request));
            return RouterFuture { way, is_head };
        }
        let renderer = (!has_own_renderer).then(|| Renderer::of(&request));
        // Each arm makes the future in its place. Made after the match, it is copied there.
        let direct = |head| RouterFuture {
            way: Way::Direct(Direct::new(leg, head, renderer.flatten())),
            is_head,
        };
        match endpoint.responder {
            Responder::Alone(_) => direct(None),
            _ => direct(Some(request.into_parts().0)),
        }
    }
}

/// Removes an extension that is seldom there. Looking costs half of what removing does.
#[inline]
fn forget<T: Send + Sync + 'static>(request: &mut Request) {
    if request.extensions().get::<T>().is_some() {
        request.extensions_mut().remove::<T>();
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
