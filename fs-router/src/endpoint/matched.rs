//! The outcome of matching: where a request is on its way, and what extractors see of that.

use std::future::ready;
use std::sync::Arc;

use http::uri::PathAndQuery;
use http::{Extensions, Uri};
use onion::__private::{Answering, Chain, Run};
use onion::{Flow, Onion, Refusal, Renderer, Request, Stack};

use super::shard::Shard;
use super::{Endpoint, Needs};
#[cfg(feature = "validate")]
use crate::limits::Limits;
use crate::matcher::{Capture, captures};

/// It is among a request's extensions only if something on the way [needs](super::Needs) it.
#[derive(Clone)]
pub(crate) struct Matched {
    pub(crate) leg: Leg,
    /// The path as it was matched, if it holds parameters. Middleware may rewrite the request's.
    path: Option<PathAndQuery>,
    /// How many segments of the route lie above the middleware that is running, if not all.
    #[cfg_attr(not(feature = "validate"), allow(dead_code))]
    depth: Option<usize>,
}

impl Matched {
    #[inline]
    pub(crate) fn new(leg: Leg, uri: &Uri) -> Self {
        let path = uri
            .path_and_query()
            .filter(|_| leg.endpoint().has_params)
            .cloned();
        Self {
            leg,
            path,
            depth: None,
        }
    }

    /// A run that hides the parameters below `depth` from what follows it.
    pub(super) fn narrowing(depth: Option<usize>) -> Vec<Run> {
        let narrow = move |request: &mut Request| {
            if let Some(matched) = request.extensions_mut().get_mut::<Self>() {
                matched.depth = depth;
            }
            Flow::Continue
        };
        Onion::new().with(narrow).seal().split().0
    }

    #[inline]
    pub(crate) fn of(extensions: &Extensions) -> Option<&Self> {
        extensions.get()
    }

    #[inline]
    pub(crate) fn endpoint(&self) -> &Endpoint {
        self.leg.endpoint()
    }

    /// Each parameter with its text, from left to right.
    #[inline]
    pub(crate) fn captures(&self) -> impl Iterator<Item = Capture<'_>> {
        let path = self.path.as_ref().map_or("", PathAndQuery::path);
        captures(&self.endpoint().segments, path)
    }

    /// The part of the route at and above the handler or middleware that is running.
    #[cfg(feature = "validate")]
    pub(crate) fn visible_url(&self) -> &[crate::matcher::Segment] {
        let segments = &self.endpoint().segments;
        &segments[..self.depth.unwrap_or(segments.len())]
    }

    /// The parameters in that part.
    #[cfg(feature = "validate")]
    #[inline]
    pub(crate) fn visible(&self) -> impl Iterator<Item = Capture<'_>> {
        let count = self
            .depth
            .map(|_| crate::matcher::parameters(self.visible_url()).count());
        self.captures().take(count.unwrap_or(usize::MAX))
    }
}

/// The limits of the router that matched a request, or the defaults in another router.
#[cfg(feature = "validate")]
#[inline]
pub(crate) fn limits(extensions: &Extensions) -> Limits {
    Matched::of(extensions).map_or(Limits::new(), |matched| matched.endpoint().settings.limits)
}

/// One stage of one endpoint, as a request passes it.
#[derive(Clone)]
pub(crate) struct Leg {
    shard: Arc<Shard>,
    endpoint: usize,
    stage: usize,
}

impl Leg {
    #[inline]
    pub(crate) fn first(shard: &Arc<Shard>, endpoint: usize) -> Self {
        Self {
            shard: Arc::clone(shard),
            endpoint,
            stage: 0,
        }
    }

    #[inline]
    pub(super) fn endpoint(&self) -> &Endpoint {
        self.shard.endpoint(self.endpoint)
    }

    /// The stage behind the layers of a level.
    pub(super) fn after(&self, level: u64) -> Option<Self> {
        let mut stages = self.endpoint().stages.iter();
        let before =
            stages.position(|stage| stage.layers.as_ref().is_some_and(|(id, _)| *id == level))?;
        Some(Self {
            stage: before + 1,
            ..self.clone()
        })
    }
}

impl Chain for Leg {
    #[inline]
    fn runs(&self) -> &[Run] {
        &self.endpoint().stages[self.stage].runs
    }

    #[inline]
    fn renderer(&self) -> Option<&Renderer> {
        self.shard.renderer.as_ref()
    }

    #[inline]
    fn end(&mut self, mut request: Request) -> Answering<'_> {
        let endpoint = self.endpoint();
        let stage = &endpoint.stages[self.stage];
        // Without the match, a limit would fall back to its default unnoticed.
        if endpoint.needs_match
            && !stage.runs.is_empty()
            && Matched::of(request.extensions()).is_none()
        {
            return Box::pin(ready(lost()));
        }
        // An onion further in, which knows no router, finds the renderer here.
        if let Some(renderer) = &self.shard.renderer
            && (stage.layers.is_some() || endpoint.responder.needs() == Needs::Everything)
        {
            request
                .extensions_mut()
                .get_or_insert_with(|| renderer.clone());
        }
        match &stage.layers {
            Some((_, layers)) => layers.respond(request),
            None => endpoint
                .responder
                .respond(request, &endpoint.settings.limits),
        }
    }
}

#[cold]
pub(super) fn lost() -> Refusal {
    Refusal::internal(
        "a middleware dropped the request's extensions, which hold its route: \
         carry them over to the request that it passes on",
    )
}
