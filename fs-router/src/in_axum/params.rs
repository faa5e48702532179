//! Our parameters in the place of those that axum has found.
//!
//! The extension behind axum's `Path` is private, and only its router makes one. So a router with a
//! single route is sent a path that holds just the right values.

use std::cell::RefCell;
use std::convert::Infallible;
use std::future::ready;
use std::sync::OnceLock;

use axum::Router;
use axum::extract::{FromRequestParts, MatchedPath, OriginalUri, RawPathParams};
use foldhash::HashMap;
use futures_util::FutureExt;
use http::Extensions;
use http::request::Parts;
use onion::{Body, Request, Response};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use thread_local::ThreadLocal;
use tower::Service;

use crate::matcher::{Capture, decode};

#[derive(Default)]
pub(super) struct Rewriter {
    /// Each thread's routers, by their one route. The app's routes name all parameters, so there are few.
    routers: ThreadLocal<RefCell<HashMap<String, Router>>>,
    /// What stands for no parameters, which is what most services get.
    of_none: OnceLock<Option<Extensions>>,
}

impl Rewriter {
    /// Keeps the parameters of the host's mounts, drops the last `registered`, and adds `ours`.
    pub(super) fn replace<'a>(
        &self,
        parts: &mut Parts,
        registered: usize,
        ours: impl Iterator<Item = Capture<'a>>,
    ) -> Option<()> {
        // Where axum cannot decode a value, its extractors refuse the request anyway.
        let Ok(found) = RawPathParams::from_request_parts(parts, &()).now_or_never()? else {
            return Some(());
        };
        let (mut route, mut path) = (String::new(), String::new());
        let mut add = |name: &str, value: &str| {
            // axum has no empty parameters.
            if !value.is_empty() {
                route.extend(["/{", name, "}"]);
                path.push('/');
                path.extend(utf8_percent_encode(value, NON_ALPHANUMERIC));
            }
        };
        let of_mounts = found.iter().count().saturating_sub(registered);
        (found.iter().take(of_mounts)).for_each(|(name, value)| add(name, value));
        ours.for_each(|capture| add(capture.name.unwrap_or("rest"), &decode(capture.text)));
        let made = match route.is_empty() {
            true => (self.of_none.get_or_init(|| self.make(route, path))).clone(),
            false => self.make(route, path),
        };
        parts.extensions.extend(made?);
        Some(())
    }

    /// The extension that axum makes when `route` matches `path`.
    fn make(&self, route: String, path: String) -> Option<Extensions> {
        let request = http::Request::get(path + "/").body(Body::empty()).ok()?;
        let Ok(response) = self.call(route + "/", request).now_or_never()?;
        let mut made = response.into_parts().0.extensions;
        made.remove::<OriginalUri>();
        made.remove::<MatchedPath>()?;
        Some(made)
    }

    /// Makes `route` the request's `MatchedPath`.
    #[cfg(feature = "mcp")]
    pub(super) fn name(&self, parts: &mut Parts, route: String) -> Option<()> {
        parts.extensions.remove::<MatchedPath>();
        // As a path, a route matches itself.
        let request = http::Request::get(&route).body(Body::empty()).ok()?;
        let Ok(mut response) = self.call(route, request).now_or_never()?;
        let named = response.extensions_mut().remove::<MatchedPath>()?;
        parts.extensions.insert(named);
        Some(())
    }

    fn call(&self, route: String, request: Request) -> <Router as Service<Request>>::Future {
        let echo = tower::service_fn(|mut request: Request| {
            let mut response = Response::default();
            std::mem::swap(response.extensions_mut(), request.extensions_mut());
            ready(Ok::<_, Infallible>(response))
        });
        let mut routers = self.routers.get_or_default().borrow_mut();
        let entry = routers.entry(route);
        (entry.or_insert_with_key(|route| Router::new().route_service(route, echo))).call(request)
    }
}
