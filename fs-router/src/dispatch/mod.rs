//! All that runs for a request: the match, and the way through an endpoint, which is a handler with
//! the middleware in front of it.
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
//! rest of any one of them, and `StageCursor::resume` finds that through the request's `Matched`.

mod bodies;
#[cfg(feature = "cookies")]
mod cookies;
mod copies;
mod cursor;
mod debug;
mod direct;
mod dispatcher;
mod future;
mod group;
mod holds;
mod matched;
#[cfg(feature = "test-client")]
mod probe;
mod resource;
mod responder;
mod table;

use std::sync::Arc;

use onion::__private::FusedSteps;
use onion::{OnionService, Renderer, RoutePattern};

#[cfg(all(feature = "ws", feature = "__validate"))]
pub(crate) use self::bodies::budget_and_window;
pub(crate) use self::bodies::watch;
#[cfg(feature = "__validate")]
pub(crate) use self::bodies::{account, body_limit, limits};
pub(crate) use self::copies::{Copies, EndpointId};
pub(crate) use self::cursor::StageCursor;
pub(crate) use self::debug::record_panics;
pub(crate) use self::dispatcher::Dispatcher;
pub use self::future::RouterFuture;
pub(crate) use self::group::GroupSteps;
pub(crate) use self::matched::Matched;
#[cfg(feature = "test-client")]
pub(crate) use self::probe::Probe;
pub(crate) use self::resource::Resource;
pub(crate) use self::responder::Responder;
#[cfg(feature = "pages")]
pub(crate) use self::table::wants_html;
pub(crate) use self::table::{Table, UriForm};
use crate::body::budget::Budget;
use crate::limits::Limits;
use crate::matcher::Segment;

/// What all endpoints of a router share.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) limits: Limits,
    pub(crate) budget: Arc<Budget>,
    /// The shutdown of a server that is not ours.
    pub(crate) host_drain: Option<&'static crate::shutdown::Drain>,
    pub(crate) renderer: Option<Renderer>,
    /// What a proxy strips from each URL, with no trailing slash.
    pub(crate) public_prefix: String,
    #[cfg(feature = "paging")]
    pub(crate) cursor_secret: Option<Secret>,
    #[cfg(feature = "uploads")]
    pub(crate) upload_folder: Option<std::path::PathBuf>,
}

#[cfg(feature = "paging")]
#[derive(Clone)]
pub(crate) struct Secret(pub(crate) Vec<u8>);

#[cfg(feature = "paging")]
impl std::fmt::Debug for Secret {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Secret")
    }
}

#[derive(Clone)]
pub(crate) struct Endpoint {
    #[cfg(feature = "test-client")]
    probe: Option<Arc<Probe>>,
    stages: Arc<[Stage]>,
    responder: Responder,
    /// Whether a request goes to the handler as a [`Direct`].
    pub(crate) is_direct: bool,
    pub(crate) segments: Arc<[Segment]>,
    /// How many of the segments are its tree's prefix.
    pub(crate) prefix: usize,
    has_params: bool,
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
    runs: Vec<FusedSteps>,
    /// How many segments of the URL each run sees, and then how many the layers or the handler see.
    depths: Vec<usize>,
    /// The layers that follow, with the id of their group. The last stage has none.
    layers: Option<(u64, OnionService)>,
}

impl Endpoint {
    /// Each group comes with the number of segments that it sees.
    pub(crate) fn new<'a>(
        middleware: impl IntoIterator<Item = (&'a GroupSteps, usize)>,
        responder: Responder,
        Url {
            segments,
            prefix,
            pattern,
        }: Url<'_>,
        settings: &Arc<Settings>,
    ) -> Self {
        let (mut stages, mut stage) = (Vec::new(), Stage::default());
        for (group, depth) in middleware {
            stage.add(&group.outer, depth);
            if let Some(layers) = &group.layers {
                stage.layers = Some((group.id, layers.clone()));
                stage.depths.push(depth);
                stages.push(std::mem::take(&mut stage));
            }
            stage.add(&group.inner, depth);
        }
        let is_bare = stages.is_empty() && stage.runs.is_empty();
        stage.depths.push(segments.len());
        stages.push(stage);
        Self {
            #[cfg(feature = "test-client")]
            probe: None,
            stages: stages.into(),
            is_direct: is_bare && responder.unseen.is_some(),
            responder,
            segments: segments.into(),
            prefix,
            has_params: !segments.iter().all(Segment::is_static),
            pattern,
            settings: Arc::clone(settings),
        }
    }
}

impl Stage {
    fn add(&mut self, runs: &[FusedSteps], depth: usize) {
        self.runs.extend_from_slice(runs);
        self.depths.resize(self.runs.len(), depth);
    }
}
