//! The router's one extension: a request's route, and with it the limits, the refusal hook and the
//! shutdown.

use std::sync::{Arc, LazyLock};

use axum_core::extract::DefaultBodyLimit;
use http::Extensions;
use http::uri::PathAndQuery;
use http_body::Body as _;
use onion::{Body, Renderer, Request, RoutePattern};

use super::{Arrival, Endpoint, Settings};
use crate::intake::{Intake, Watch};
use crate::matcher::{Capture, captures};

#[derive(Clone)]
pub(crate) struct Matched {
    endpoint: Arc<Endpoint>,
    /// The path as it was matched, if it holds parameters. Middleware may rewrite the request's.
    path: Option<PathAndQuery>,
    /// How many segments of the route lie at and above the handler or middleware that is running.
    pub(super) depth: usize,
    /// That of the handler's last argument, for an extractor of ours to find.
    intake: Option<Arc<Intake>>,
    #[cfg(feature = "server")]
    pub(crate) drain: Option<&'static super::Drain>,
}

impl Matched {
    /// Leaves the match in `request`, in the place of that of a router around this one.
    #[inline]
    #[cfg_attr(not(feature = "server"), expect(unused_mut))]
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
            intake: None,
            #[cfg(feature = "server")]
            drain: arrival.map(|arrival| arrival.drain),
        };
        if let Some(arrival) = arrival {
            arrival.tell(request.extensions_mut());
        } else if let Some(outer) = Self::of(request.extensions()) {
            #[cfg(feature = "server")]
            {
                matched.drain = outer.drain;
            }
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

/// The limits of the router that matched a request, or the defaults in another router.
#[inline]
pub(crate) fn limits(extensions: &Extensions) -> crate::limits::Limits {
    let settings = Matched::of(extensions).map(|matched| &matched.endpoint.settings);
    settings.map_or_else(Default::default, |settings| settings.limits)
}

/// Begins to watch a body that an extractor is about to gather.
#[inline]
pub(crate) fn watch(extensions: &mut Extensions, body: &mut Body) -> Watch {
    static IN_ANOTHER_ROUTER: LazyLock<Settings> = LazyLock::new(Settings::default);
    let Some(matched) = extensions.get_mut::<Matched>() else {
        return Watch::over(body, &IN_ANOTHER_ROUTER.limits, &IN_ANOTHER_ROUTER.budget);
    };
    let settings = &matched.endpoint.settings;
    let watch = Watch::over(body, &settings.limits, &settings.budget);
    matched.intake = Some(Arc::clone(&watch.0));
    watch
}

/// The body's intake, and a watch to keep if it had none, as in middleware that extracts by hand.
#[cfg(feature = "__validate")]
#[inline]
pub(crate) fn intake(extensions: &mut Extensions, body: &mut Body) -> (Arc<Intake>, Option<Watch>) {
    let current = extensions
        .get_mut::<Matched>()
        .and_then(|own| own.intake.take());
    match current.filter(|own| !own.is_over()) {
        Some(intake) => (intake, None),
        None => {
            let watch = watch(extensions, body);
            (Arc::clone(&watch.0), Some(watch))
        }
    }
}
