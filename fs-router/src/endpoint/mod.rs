//! Endpoints: each handler with the middleware in front of it, and the match that leads to one.
//!
//! `build` lays out the whole way of a request as a list, so that nothing is looked up on it:
//!
//! ```text
//! stage 0: run, run, run ─→ tower layer ─┐
//!      ┌──────────────── resume ─────────┘
//! stage 1: run ─→ handler
//! ```
//!
//! A run is the function middleware of one folder or file. Most endpoints have one stage. A tower
//! layer ends a stage: it is built once and shared by all routes below it, so it cannot hold the
//! rest of any one of them, and [`resume`](level) finds that through the request's [`Matched`].
//!
//! With no middleware, and no argument to wait for, there is no list to pass: see [`Direct`].

mod direct;
mod level;
mod matched;
mod responder;
mod shard;

use std::sync::Arc;

use onion::__private::Run;
use onion::{OnionService, RoutePattern};

pub(crate) use self::direct::Direct;
pub(crate) use self::level::{Level, Site};
#[cfg(feature = "validate")]
pub(crate) use self::matched::limits;
pub(crate) use self::matched::{Leg, Matched};
pub(crate) use self::responder::{Needs, Respond, Responder};
pub(crate) use self::shard::Shards;
use crate::limits::Limits;
use crate::matcher::Segment;

/// What all endpoints of a router share.
#[derive(Debug, Default)]
pub(crate) struct Settings {
    pub(crate) limits: Limits,
    #[cfg(feature = "uploads")]
    pub(crate) upload_folder: Option<std::path::PathBuf>,
}

pub(crate) struct Endpoint {
    stages: Box<[Stage]>,
    pub(crate) responder: Responder,
    /// Whether anything on the way reads the [`Matched`] from the request's extensions.
    pub(crate) needs_match: bool,
    /// Whether anything on the way may read the route's pattern or the peer's address.
    pub(crate) is_observed: bool,
    /// Whether an extractor that the router does not know, or a layer, is on the way.
    pub(crate) needs_everything: bool,
    /// Whether a request goes to the handler as a [`Direct`].
    pub(crate) is_direct: bool,
    pub(crate) segments: Box<[Segment]>,
    /// How many of the segments are its tree's prefix.
    pub(crate) prefix: usize,
    pub(crate) has_params: bool,
    /// `None` for the answers to requests that matched nothing.
    pub(crate) pattern: Option<RoutePattern>,
    pub(crate) settings: Arc<Settings>,
}

/// Where an endpoint answers. The default is for requests that match nothing.
#[derive(Clone, Default)]
pub(crate) struct Url<'a> {
    pub(crate) segments: &'a [Segment],
    /// How many of the segments are its tree's prefix.
    pub(crate) prefix: usize,
    pub(crate) pattern: Option<RoutePattern>,
}

#[derive(Default)]
struct Stage {
    runs: Vec<Run>,
    /// The layers that follow, with the id of their level. The last stage has none.
    layers: Option<(u64, OnionService)>,
}

impl Endpoint {
    pub(crate) fn new<'a>(
        levels: impl IntoIterator<Item = &'a Arc<Level>>,
        responder: Responder,
        Url {
            segments,
            prefix,
            pattern,
        }: Url<'_>,
        settings: &Arc<Settings>,
    ) -> Self {
        let (mut stages, mut stage) = (Vec::new(), Stage::default());
        let mut of_extractors = Needs::Nothing;
        for level in levels {
            of_extractors = of_extractors.max(level.needs);
            let depth = level.depth(prefix);
            let hides_params =
                level.has_extractors() && !segments.iter().skip(depth).all(Segment::is_static);
            let narrowing = |depth| {
                if hides_params {
                    Matched::narrowing(depth)
                } else {
                    Vec::new()
                }
            };
            stage.runs.extend(narrowing(Some(depth)));
            stage.runs.extend_from_slice(&level.outer);
            if level.layers.is_some() {
                stage.layers.clone_from(&level.layers);
                stages.push(std::mem::take(&mut stage));
            }
            stage.runs.extend_from_slice(&level.inner);
            stage.runs.extend(narrowing(None));
        }
        // Middleware is handed the request, and so may ask for its parameters and limits.
        let needs = match (&stages[..], &stage.runs[..], responder.needs()) {
            ([_, ..], _, _) => Needs::Everything,
            (_, [_, ..], needs) => needs.max(Needs::Limits),
            (_, [], needs) => needs,
        };
        let has_runs = !stage.runs.is_empty();
        let has_params = !segments.iter().all(Segment::is_static);
        let sees_request = stage.runs.iter().any(Run::sees_request);
        let is_direct =
            stages.is_empty() && !has_runs && !matches!(responder, Responder::Waiting(..));
        let needs_of_all = needs.max(of_extractors);
        stages.push(stage);
        Self {
            stages: stages.into(),
            responder,
            needs_match: needs_of_all >= Needs::Match
                || needs == Needs::Limits && settings.limits != Limits::new()
                || has_runs && has_params,
            is_observed: sees_request || needs_of_all == Needs::Everything,
            needs_everything: needs_of_all == Needs::Everything,
            is_direct,
            segments: segments.into(),
            prefix,
            has_params,
            pattern,
            settings: Arc::clone(settings),
        }
    }
}
