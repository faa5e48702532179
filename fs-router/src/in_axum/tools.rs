//! What axum's extractors find in the request of a tool call, which axum has not routed.

use axum::extract::NestedPath;

use super::params::Rewriter;
use super::shape::shapes;
use crate::matcher::captures;
use crate::mcp::ToolServer;

pub(super) fn adapt(server: &ToolServer) {
    let rewriter = Rewriter::default();
    server.adapt_with(move |url, parts| {
        let uri = parts.uri.clone();
        // The URL of the tools has no parameters, so all that axum has found are the mount's.
        rewriter.replace(parts, 0, captures(url, uri.path()))?;
        let route = shapes(&[url]).pop()?.paths(true).pop()?;
        let mount = parts.extensions.get().map_or("", NestedPath::as_str);
        let route = match route.as_str() {
            "/" if !mount.is_empty() => mount.to_owned(),
            route => [mount.trim_end_matches('/'), route].concat(),
        };
        rewriter.name(parts, route)
    });
}
