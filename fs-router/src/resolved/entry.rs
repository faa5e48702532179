//! A handler as its tree has it.

use std::sync::Arc;

use http::Method;
use onion::__private::Type;

use super::MiddlewareGroup;
use crate::Operation;
use crate::dispatch::{Responder, Url};
use crate::matcher::Segment;

/// A place in the tree: its URL, and the middleware above it, outermost first.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub(crate) segments: Vec<Segment>,
    /// How many of the segments are the tree's prefix.
    pub(crate) prefix: usize,
    /// The names of the groups around it. That of a route file is empty.
    pub(crate) folder_groups: Vec<String>,
    /// Whether its folder is the last segment of the URL, and no group or root.
    pub(crate) is_segment: bool,
    /// Whether its tree has a prefix of its own, from `nest`.
    pub(crate) is_nested: bool,
    /// No other tree has it.
    pub(crate) tree: u64,
    pub(crate) middleware: Vec<Arc<MiddlewareGroup>>,
}

impl Scope {
    /// Its URL and its groups, as the grammar takes a folder.
    pub(crate) fn folder(&self) -> (&[Segment], &[String]) {
        (&self.segments, &self.folder_groups)
    }

    /// Whether it is the folder that holds the whole tree.
    pub(crate) fn is_root(&self) -> bool {
        self.segments.len() == self.prefix && self.folder_groups.is_empty()
    }

    pub(crate) fn url(&self, pattern: Option<onion::RoutePattern>) -> Url<'_> {
        Url {
            segments: &self.segments,
            prefix: self.prefix,
            pattern,
        }
    }
}

/// One thing that answers.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) scope: Scope,
    /// `None` stands for every method that has no entry of its own.
    pub(crate) method: Option<Method>,
    pub(crate) responder: Responder,
    pub(crate) arguments: Vec<Type>,
    pub(crate) role: Role,
    pub(crate) operation: Operation,
    /// Where it is written, for messages.
    pub(crate) source: String,
    /// Those of an older tree whose requests it takes.
    pub(crate) replaced: Vec<Self>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Handler,
    /// A tower service, whose URL ends in the wildcard that takes all below its folder.
    Service,
    /// A page or an asset.
    #[cfg(feature = "pages")]
    File,
    /// The OpenAPI document, a part of its page, or another of the router's own URLs, as for tools.
    #[cfg(feature = "__openapi")]
    Docs,
    /// A `404.html`.
    NotFound,
}

impl Role {
    /// Whether it is the router's own, and so lies in no folder of the app's.
    pub(crate) fn is_docs(self) -> bool {
        #[cfg(feature = "__openapi")]
        return self == Self::Docs;
        #[cfg(not(feature = "__openapi"))]
        false
    }
}
