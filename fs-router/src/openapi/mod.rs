//! The OpenAPI document, and the routes that serve it.
//!
//! The document is written once, when it is first asked for, as OpenAPI 3.1. [`dialect`] then
//! lowers it to 3.0 where that is wanted.

mod codes;
mod components;
mod dialect;
mod document;
mod fields;
mod fixed;
mod guards;
mod headers;
mod inputs;
mod members;
mod merge;
mod names;
mod options;
mod paths;
mod references;
mod refusals;
mod responses;
mod routes;
mod security;
#[cfg(feature = "mcp")]
mod single;
#[cfg(feature = "__swagger-ui")]
mod swagger;
mod variants;
mod writer;

use std::sync::Arc;

pub(crate) use self::document::Document;
pub use self::options::OpenApiVersion;
pub(crate) use self::options::Options;
#[cfg(feature = "mcp")]
pub(crate) use self::single::SingleOperation;
use crate::dispatch::Settings;
use crate::manifest::Manifest;
use crate::resolved::Entry;

impl Options {
    /// A document that waits for its [routes](Document::fill), and the routes that serve it.
    pub(crate) fn build(
        self,
        entries: &[Arc<Entry>],
        settings: &Settings,
    ) -> (Arc<Document>, Manifest) {
        let is_empty = entries.iter().all(|entry| entry.operation.hidden) && self.merged.is_empty();
        let document = Arc::new(Document::new(self, settings));
        let manifest = routes::manifest(&document, is_empty);
        (document, manifest)
    }
}
