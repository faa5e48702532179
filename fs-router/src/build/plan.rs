//! All that a router is made of, for the checks and the table to read.

use std::sync::Arc;

use onion::__private::Type;

use crate::dispatch::{Responder, Settings};
use crate::manifest::{Manifest, Placed, refuse_grpc_without_body};
use crate::matcher::Segment;
use crate::resolved::{Entry, MiddlewareGroup, ResolvedRoute, Role, Scope, outside_trees};

#[derive(Default)]
pub(crate) struct Plan {
    /// With their full URLs, and the builder's middleware in front of their own.
    pub(crate) entries: Vec<Arc<Entry>>,
    pub(super) routes: Vec<ResolvedRoute>,
    /// The middleware of each folder of each tree, placed as the entries are.
    pub(super) folders: Vec<Placed>,
    /// The builder's middleware.
    pub(super) global: Vec<Arc<MiddlewareGroup>>,
    /// Middleware of the router's own, right in front of each handler.
    pub(super) hooks: Option<Arc<MiddlewareGroup>>,
    /// The URLs at which a miss is the API's, and never a page's.
    pub(super) fences: Vec<Vec<Segment>>,
    pub(crate) fallback: Option<Responder>,
    pub(super) fallback_arguments: Vec<Type>,
    pub(crate) strict_slash: bool,
    pub(super) policy: Policy,
    pub(super) settings: Arc<Settings>,
    pub(super) host: Host,
    #[cfg(feature = "mcp")]
    pub(crate) mcp: McpPlan,
}

#[cfg(feature = "mcp")]
#[derive(Default)]
pub(crate) struct McpPlan {
    pub(super) path: Option<String>,
    pub(super) options: crate::mcp::Options,
    /// It is there once the checks have passed.
    pub(crate) server: Option<Arc<crate::mcp::ToolServer>>,
}

/// What an app demands of its routes.
#[derive(Default)]
pub(super) struct Policy {
    pub(super) requires_guards: bool,
    /// Whether a check that is slipped past, or a harmful order, stops the start.
    pub(super) is_strict: bool,
    /// Each value that the routes at and below a URL have to be provided with.
    pub(super) required: Vec<(Type, String)>,
    /// The types that a host app puts into each request.
    pub(super) provided: Vec<Type>,
}

/// What hands the router its requests.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Host {
    /// Something that knows it as one service.
    #[default]
    Any,
    /// An axum router that knows each route, and may have more methods on the same URL.
    Axum,
}

impl Plan {
    /// Puts a tree below `prefix` and inside the builder's middleware. Returns its mistakes.
    pub(super) fn add(&mut self, manifest: Manifest, prefix: &[Segment]) -> Vec<String> {
        let global = &self.global;
        let place = |scope: &mut Scope| {
            scope.segments.splice(..0, prefix.iter().cloned());
            scope.prefix = prefix.len();
            scope.middleware.splice(..0, global.iter().cloned());
        };
        for mut entry in manifest.entries {
            place(&mut entry.scope);
            (entry.replaced.iter_mut()).for_each(|older| place(&mut older.scope));
            if entry.role == Role::Service {
                let grpc = onion::Onion::new()
                    .with(refuse_grpc_without_body)
                    .no_guard();
                (entry.scope.middleware).splice(..0, outside_trees("the router", grpc));
            }
            self.entries.push(Arc::new(entry));
        }
        for mut placed in manifest.middleware {
            place(&mut placed.scope);
            self.folders.push(placed);
        }
        manifest.mistakes
    }

    pub(crate) fn has_not_found_page(&self) -> bool {
        self.entries
            .iter()
            .any(|entry| entry.role == Role::NotFound)
    }

    /// The routes of each entry.
    pub(super) fn routes_by_entry(&self) -> impl Iterator<Item = &[ResolvedRoute]> {
        self.routes.chunk_by(|a, b| Arc::ptr_eq(&a.entry, &b.entry))
    }

    /// Each group that any request can meet, some more than once.
    pub(super) fn groups(&self) -> impl Iterator<Item = &MiddlewareGroup> {
        let of_entries = self
            .entries
            .iter()
            .flat_map(|entry| &entry.scope.middleware);
        self.global.iter().chain(of_entries).map(|group| &**group)
    }
}
