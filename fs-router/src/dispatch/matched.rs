//! The router's one extension: a request's route, and with it the limits, the refusal hook and the
//! shutdown.

use std::sync::Arc;

use axum_core::extract::DefaultBodyLimit;
use http::Extensions;
use http::uri::PathAndQuery;
use http_body::Body as _;
use onion::{Renderer, Request, RoutePattern};

use super::Endpoint;
use crate::body::account::BodyAccount;
use crate::matcher::{Capture, captures};
use crate::shutdown::Arrival;

/// Another server is taken to have hyper's default.
const HYPERS_WINDOW: u32 = 1 << 20;

#[derive(Clone)]
pub(crate) struct Matched {
    pub(super) endpoint: Arc<Endpoint>,
    /// The path as it was matched, if it holds parameters. Middleware may rewrite the request's.
    path: Option<PathAndQuery>,
    /// How many segments of the route lie at and above the handler or middleware that is running.
    pub(super) depth: usize,
    /// That of the handler's last argument, for an extractor of ours to find.
    pub(super) account: Option<Arc<BodyAccount>>,
    /// What HTTP/2 lets the client send of a body that is not being read. HTTP/1 has 0.
    pub(super) window: u32,
    pub(crate) drain: Option<&'static crate::shutdown::Drain>,
}

impl Matched {
    /// Leaves the match in `request`, in the place of that of a router around this one.
    #[inline]
    pub(crate) fn enter(
        endpoint: &Arc<Endpoint>,
        request: &mut Request,
        arrival: Option<&Arrival>,
    ) -> Self {
        let path = request.uri().path_and_query();
        let mut matched = Self {
            path: path.filter(|_| endpoint.has_params).cloned(),
            endpoint: Arc::clone(endpoint),
            depth: endpoint.stages[0].depths[0],
            account: None,
            window: match request.version() {
                http::Version::HTTP_2 => arrival.map_or(HYPERS_WINDOW, Arrival::window),
                _ => 0,
            },
            drain: arrival.map(Arrival::drain).or(endpoint.settings.host_drain),
        };
        if let Some(arrival) = arrival {
            arrival.tell(crate::spare::reuse(request.extensions_mut()));
        } else if let Some(outer) = Self::of(request.extensions()) {
            matched.window = outer.window;
            matched.drain = outer.drain.or(matched.drain);
            if endpoint.settings.renderer.is_none()
                && let Some(renderer) = outer.endpoint.settings.renderer.clone()
            {
                request.extensions_mut().get_or_insert(renderer);
            }
        }
        matched.clone().tell(request);
        matched
    }

    /// Adds itself, and what other crates look for by type.
    #[inline]
    pub(super) fn tell(self, request: &mut Request) {
        if let Some(limit) = self.endpoint.settings.limits.body
            && !request.body().is_end_stream()
        {
            DefaultBodyLimit::max(limit).apply(request);
        }
        let extensions = request.extensions_mut();
        match &self.endpoint.pattern {
            Some(pattern) => extensions.insert(pattern.clone()),
            None => extensions.remove::<RoutePattern>(),
        };
        extensions.insert(self);
    }

    #[inline]
    pub(crate) fn of(extensions: &Extensions) -> Option<&Self> {
        extensions.get()
    }

    /// How an onion further in, which knows no router, finds the refusal hook.
    pub(crate) fn renderer_in(extensions: &Extensions) -> Option<&Renderer> {
        Self::of(extensions)?.endpoint.settings.renderer.as_ref()
    }

    #[inline]
    pub(crate) fn endpoint(&self) -> &Endpoint {
        &self.endpoint
    }

    /// Each parameter with its text, from left to right.
    #[inline]
    pub(crate) fn captures(&self) -> impl Iterator<Item = Capture<'_>> {
        let path = self.path.as_ref().map_or("", PathAndQuery::path);
        captures(&self.endpoint.segments, path)
    }

    /// The part of the route at and above the handler or middleware that is running.
    #[cfg(feature = "__validate")]
    #[inline]
    pub(crate) fn visible_url(&self) -> &[crate::matcher::Segment] {
        let segments = &self.endpoint.segments;
        segments.get(..self.depth).unwrap_or(segments)
    }

    /// The parameters in `url`, which is the route or the start of it.
    #[cfg(feature = "__validate")]
    #[inline]
    pub(crate) fn captures_in(
        &self,
        url: &[crate::matcher::Segment],
    ) -> impl Iterator<Item = Capture<'_>> {
        self.captures()
            .take(match url.len() < self.endpoint.segments.len() {
                true => crate::matcher::parameters(url).count(),
                false => usize::MAX,
            })
    }
}
