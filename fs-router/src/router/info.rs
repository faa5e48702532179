//! What a router tells of its routes.

use http::Method;

use crate::manifest::{Entry, Role};
use crate::matcher::pattern;

/// One of [`FsRouter::routes`](crate::FsRouter::routes).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RouteInfo {
    method: Option<Method>,
    pattern: String,
    file: String,
}

impl RouteInfo {
    pub(super) fn of(entry: &Entry) -> Option<Self> {
        (entry.role != Role::NotFound).then(|| Self {
            method: entry.method.clone(),
            pattern: pattern(&entry.scope.segments),
            file: entry.source.clone(),
        })
    }

    /// `None` for an `any` handler or a service.
    pub fn method(&self) -> Option<&Method> {
        self.method.as_ref()
    }

    /// As its [`RoutePattern`](onion::RoutePattern) has it: `/api/products/{id}`.
    pub fn pattern(&self) -> &str {
        &self.pattern
    }

    /// Where it is written. A route that is made in code has the name of its function here, and one
    /// of the router's own says what it serves.
    pub fn file(&self) -> &str {
        &self.file
    }
}
