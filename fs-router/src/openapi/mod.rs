//! The OpenAPI document, and the routes that serve it.
//!
//! The document is written once, when it is first asked for, as OpenAPI 3.1. [`dialect`] then
//! lowers it to 3.0 where that is wanted.

mod components;
mod dialect;
mod document;
mod inputs;
mod options;
mod paths;
mod refusals;
mod responses;
mod routes;
mod security;
#[cfg(feature = "swagger-ui")]
mod swagger;

pub(crate) use self::document::Document;
pub use self::options::OpenApiVersion;
pub(crate) use self::options::Options;
