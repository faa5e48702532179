//! The router as routes of an axum app.
//!
//! axum's match decides only that a request is ours, and what the host's layers call it. Our own
//! match then picks the handler and its guards, as it does anywhere else.

mod params;
mod service;
mod shape;
#[cfg(feature = "mcp")]
mod tools;

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::Router;
use axum::routing::{MethodFilter, MethodRouter, any_service};
use http::Method;
use onion::RoutePattern;

use self::service::{AxumService, AxumShared, Registration};
use self::shape::{AxumPattern, Fit, shapes};
use crate::build::{Host, Plan};
use crate::matcher::pattern;
use crate::resolved::{Entry, Role};
use crate::{BuildError, Builder, FsRouter};

/// Those that axum tells apart.
const METHODS: [Method; 9] = [
    Method::GET,
    Method::HEAD,
    Method::POST,
    Method::PUT,
    Method::PATCH,
    Method::DELETE,
    Method::OPTIONS,
    Method::TRACE,
    Method::CONNECT,
];

impl Builder {
    /// Makes the checks of [`build`](Self::build), and registers each route with axum. The host's
    /// `route_layer` then covers them, its metrics see their patterns, and axum's `Path` and
    /// `MatchedPath` work in them.
    ///
    /// ```
    /// # use fs_router::FsRouter;
    /// # mod api { pub fn manifest() -> fs_router::Manifest { Default::default() } }
    /// let app: axum::Router = axum::Router::new()
    ///     .route("/old", axum::routing::get("Still here"))
    ///     .merge(FsRouter::builder(api::manifest()).build_axum()?);
    /// # Ok::<(), fs_router::BuildError>(())
    /// ```
    ///
    /// A URL that no route has is left to the host, unless this router has a
    /// [`fallback`](Self::fallback) or a `404.html`. Merging panics, as axum does, where the host
    /// has the same method on the same URL, or a fallback too.
    ///
    /// - As ever in axum, the host's `/users/me` goes before the tree's `/users/{id}`.
    /// - axum cannot spell every folder. `[id].json` is registered as `{id}`, and a wildcard in the
    ///   middle as a last one. `MatchedPath` shows that pattern, but the right handler runs. What
    ///   else fits it, such as `7.xml`, gets the tree's 404 and never reaches the host.
    /// - An unnamed wildcard is called `rest`, and an empty one is absent from axum's `Path`.
    /// - `/%61pi/users` gets a 404, since the host's layers would not have known it for
    ///   `/api/users`. A trailing slash is a second pattern.
    /// - `/café` has a pattern for each usual spelling: escaped or raw, and composed or decomposed.
    ///   A URL that mixes them gets a 404.
    /// - In a 405, `Allow` is axum's list, which has the host's methods too.
    /// - Under `nest("/t/{tenant}", …)`, the mount's parameters are in axum's `Path`, and not in
    ///   ours. The docs page and [`Mount`](crate::Mount) follow the mount.
    pub fn build_axum<S>(self) -> Result<axum::Router<S>, BuildError>
    where
        S: Clone + Send + Sync + 'static,
    {
        let (router, plan) = self.assemble(Host::Axum)?;
        #[cfg(feature = "mcp")]
        plan.mcp
            .server
            .iter()
            .for_each(|server| tools::adapt(server));
        Ok(register(&router, &plan))
    }
}

fn register<S>(router: &FsRouter, plan: &Plan) -> Router<S>
where
    S: Clone + Send + Sync + 'static,
{
    let routed = plan.entries.iter().map(|entry| &**entry);
    let routed = routed.filter(|entry| entry.role != Role::NotFound);
    let routed = Vec::from_iter(routed);
    let urls = Vec::from_iter(routed.iter().map(|entry| &entry.scope.segments[..]));
    let mut groups = BTreeMap::<_, Vec<AxumPattern>>::new();
    for mut shape in shapes(&urls) {
        if routed[shape.url].role == Role::Service {
            // The rest of the path is no parameter of the service's own routes.
            shape.fit = shape.fit.max(Fit::Wider);
        }
        groups.entry(shape.steps.clone()).or_default().push(shape);
    }

    let services = routed.iter().filter(|entry| entry.role == Role::Service);
    let shared = Arc::new(AxumShared {
        router: router.clone(),
        services: services.map(|entry| entry.scope.segments.clone()).collect(),
        rewriter: Default::default(),
    });
    let mut app = Router::new();
    for mut group in groups.into_values() {
        group.sort_by_key(|shape| shape.fit);
        if group[0].fit == Fit::Exact {
            // A wildcard gets none of the requests of a URL that has a route.
            group.retain(|shape| shape.fit != Fit::Partial);
        }
        let methods = method_router(&shared, &group, &routed);
        for path in group[0].paths(plan.strict_slash) {
            app = app.route(&path, methods.clone());
        }
    }
    if plan.fallback.is_some() || plan.has_not_found_page() {
        app = app.fallback_service(AxumService::new(&shared, Registration::Fallback));
    }
    app
}

/// It names the methods that have handlers, so that axum notices a clash and leaves the others free
/// for the host. Those that are left come to us too, for the folders' middleware to see.
fn method_router<S: Clone>(
    shared: &Arc<AxumShared>,
    group: &[AxumPattern],
    routed: &[&Entry],
) -> MethodRouter<S> {
    let entries = || group.iter().map(|shape| routed[shape.url]);
    let has = |method: &Method| {
        entries().any(|entry| {
            entry
                .method
                .as_ref()
                .is_none_or(|written| written == method)
        })
    };
    let is_exact = |shape: &AxumPattern| shape.fit == Fit::Exact;
    let service = |leaves_allow| {
        let exact_pattern = || RoutePattern::new(&pattern(&routed[group[0].url].scope.segments));
        let registration = Registration::Route {
            exact: is_exact(&group[0]).then(exact_pattern),
            parameters: group[0].names.len(),
            leaves_allow,
        };
        AxumService::new(shared, registration)
    };
    let is_known = |entry: &Entry| {
        entry
            .method
            .as_ref()
            .is_some_and(|method| METHODS.contains(method))
    };
    let others = match group.iter().all(is_exact) && entries().all(is_known) {
        true => MethodRouter::new().fallback_service(service(true)),
        false => any_service(service(false)),
    };
    let filters = METHODS
        .into_iter()
        .filter(has)
        .flat_map(MethodFilter::try_from);
    match filters.reduce(MethodFilter::or) {
        Some(filter) => others.on_service(filter, service(false)),
        None => others,
    }
}
