//! The builder's options for tools, and the routes that serve them.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;
use http::Method;
use http::header::{ACCESS_CONTROL_ALLOW_ORIGIN, CONTENT_TYPE};

use super::table::table;
use super::{Builder, Plan};
use crate::dispatch::{Dispatcher, Responder, Table};
use crate::mcp::{self, ToolServer};
use crate::resolved::{Entry, MiddlewareChain, Role};
use crate::response::Verbatim;
use crate::{Folder, Manifest, Route, openapi};

/// The source of the route that takes MCP's messages.
const SOURCE: &str = "the tools for agents";

/// Tools for agents.
impl Builder {
    /// Serves each operation that is marked as a [`tool`](crate::Operation::tool) over the Model
    /// Context Protocol, at `path` below the router's root. It speaks the revisions from 2025-03-26
    /// to 2026-07-28, and keeps no session. Clients see the builder's title, version and description.
    ///
    /// # Middleware
    ///
    /// Each message passes the builder's middleware once. A call does so as the request that it stands
    /// for, and goes on through its route's. Any other message does so as a POST to `path`.
    ///
    /// - A message is read, within the [`Limits`](crate::Limits), before any middleware runs.
    /// - The builder's `Compression` sees a call's own response, and so does not compress a result.
    /// - The layers of a host app see only the POST to `path`. One that judges by the URL does not
    ///   cover a tool. A host's `Transactions` rolls back if the call fails.
    ///
    /// # Arguments
    ///
    /// A call has the headers, the address and the extensions of its message, and any credential in
    /// that message's query. An argument can add a header that the operation declares, unless it is
    /// a credential, or one that proxies or browsers set, or the message has it with another value. So
    /// if a proxy vouches for a header that it may leave out, describe that as a security scheme.
    ///
    /// # The list
    ///
    /// To list a caller's tools, the router runs each route's guards, and the middleware that provides
    /// what those need. Where a handler's extractor is the guard, its extractors run too. Each path
    /// parameter is `1`. If that gives no answer, as when an opaque guard below a parameter says 403 or
    /// 404, the tool is listed for callers who send its credentials, and the call decides.
    ///
    /// # Browsers
    ///
    /// A page may call if a `Cors` among the builder's middleware names its origin, which `Cors::any`
    /// does not. A page on the server's own origin may too, over HTTPS, on `localhost` or at an IP
    /// address: any other name could have been pointed at the server by a stranger.
    pub fn mcp(mut self, path: impl Into<String>) -> Self {
        self.plan.mcp.path = Some(path.into());
        self
    }

    /// The bytes of a response that a tool may return: 1 MiB. Past it, the agent gets an error that
    /// says whether the call took effect.
    pub fn mcp_result_limit(mut self, bytes: usize) -> Self {
        self.plan.mcp.options.result_limit = bytes;
        self
    }
}

impl Plan {
    /// Adds the URL of the tools, and those at which a client learns how to sign in. Returns the mistakes.
    pub(super) fn add_mcp_routes(&mut self, docs: &openapi::Options) -> Vec<String> {
        let Some(path) = &self.mcp.path else {
            return Vec::new();
        };
        let options = &mut self.mcp.options;
        (options.name, options.version) = (docs.title().into(), docs.version().into());
        options.instructions.clone_from(&docs.description);

        let at =
            |source, responder| Folder::new().route(Route::built_in(Role::Docs, source, responder));
        let tools = at(SOURCE, Responder::from_fn(mcp::answer));
        let mut manifest = Manifest::new(Folder::new().folder(path, tools));
        for entry in &mut manifest.entries {
            entry.method = Some(Method::POST);
            if !entry.scope.segments.iter().all(|each| each.is_static()) {
                return vec![format!(
                    "mcp({path:?}): the path cannot have a parameter: write one such as /mcp"
                )];
            }
        }
        let members = self.groups().flat_map(|group| &group.members);
        let contracts = members.flat_map(|member| member.contracts());
        let published = BTreeMap::from_iter(contracts.filter_map(|each| each.published.clone()));
        let mut documents = Folder::new();
        for (path, json) in published {
            let json = Bytes::from(json);
            let headers = [
                (CONTENT_TYPE, "application/json"),
                (ACCESS_CONTROL_ALLOW_ORIGIN, "*"),
            ];
            let answer = move || (headers.clone(), axum::Extension(Verbatim), json.clone());
            let document = at("the metadata of a guard", Responder::constant(answer));
            documents = documents.folder(&path, document);
        }
        [
            self.add(manifest, &[]),
            self.add(Manifest::new(documents), &[]),
        ]
        .concat()
    }

    /// Puts the server of the tools at their URL, in front of all middleware. It gets a table of its
    /// own, in which that URL is a route like any other.
    pub(super) fn serve_tools(&mut self, dispatcher: impl Fn(Table) -> Dispatcher) {
        let is_ours = |entry: &Entry| entry.role.is_docs() && entry.source == SOURCE;
        let Some(position) = self.routes.iter().position(|route| is_ours(&route.entry)) else {
            return;
        };
        let server = Arc::new(ToolServer::new(
            &self.mcp.options,
            &self.routes,
            &self.routes[position].middleware,
            &self.settings,
            dispatcher(table(self).0),
        ));
        self.mcp.server = Some(Arc::clone(&server));
        let route = &mut self.routes[position];
        route.middleware = MiddlewareChain::default();
        route.entry = Arc::new(Entry {
            responder: Responder::from_fn(move |request| Arc::clone(&server).receive(request)),
            ..Entry::clone(&route.entry)
        });
    }
}
