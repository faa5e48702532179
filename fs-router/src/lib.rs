#![doc = include_str!("../README.md")]

mod body;
mod build;
mod describe;
mod dispatch;
mod extract;
#[cfg(feature = "files")]
mod files;
mod handler;
mod in_axum;
mod limits;
mod macros;
mod manifest;
#[cfg(feature = "mcp")]
mod mcp;
#[cfg(feature = "__openapi")]
mod openapi;
#[cfg(feature = "paging")]
mod paging;
pub mod prelude;
mod resolved;
mod response;
mod router;
#[cfg(feature = "server")]
mod server;
mod shutdown;
mod spare;
mod stream;
#[cfg(feature = "test-client")]
mod test_client;
#[cfg(feature = "uploads")]
mod upload;

use fs_router_grammar as matcher;

#[cfg(feature = "server")]
pub use axum::extract::ConnectInfo;
#[cfg(feature = "ws")]
pub use axum::extract::ws;
pub use axum::response::sse;
pub use axum_core::BoxError;
pub use axum_core::extract::{
    FromRef, FromRequest, FromRequestParts, OptionalFromRequest, OptionalFromRequestParts,
};
pub use onion::{FieldError, Next, Provide, Provided, Public, RequestPart};
pub use {http, onion};

pub use build::{BuildError, Builder};
pub use describe::{
    Audience, Deprecation, DescribeRequest, DescribeResponse, Exempt, Operation, Tag,
};
pub use dispatch::RouterFuture;
#[cfg(feature = "hooks")]
pub use extract::hooks;
#[cfg(feature = "garde")]
pub use extract::rules::Garde;
#[cfg(feature = "validator")]
pub use extract::rules::Validator;
#[cfg(feature = "__validate")]
pub use extract::{
    Check, Checked, FieldErrors, Form, Headers, JsonOrForm, Patch, Path, Query, Validated,
};
pub use extract::{IfMatch, Mount, Params};
#[cfg(feature = "files")]
pub use files::{Asset, Assets, Download};
pub use handler::{Arguments, Handler, Reply};
pub use limits::Limits;
pub use manifest::{Folder, FolderMiddleware, FolderService, Manifest, Route};
#[cfg(feature = "__openapi")]
pub use openapi::OpenApiVersion;
#[cfg(feature = "paging")]
pub use paging::{Page, Paging};
pub use response::{Created, Json, MapJson, Tagged, WithHeaders, WithStatus, problem_details};
pub use router::{FsRouter, RouteInfo};
#[cfg(feature = "tls")]
pub use server::Tls;
#[cfg(feature = "server")]
pub use server::{ServeError, Server};
pub use shutdown::{Detached, HostShutdown, Shutdown};
#[cfg(feature = "streams")]
pub use stream::{Events, LastEventId, Lines};
#[cfg(all(feature = "ws", feature = "__validate"))]
pub use stream::{Link, Socket};
#[cfg(feature = "test-client")]
pub use test_client::{Reachable, TestClient, TestRequest, TestResponse};
#[cfg(feature = "uploads")]
pub use upload::{Multipart, Upload};

/// Take a [`CookieJar`](cookies::CookieJar) to read cookies, and return it to set and clear them.
#[cfg(feature = "cookies")]
pub mod cookies {
    pub use axum_extra::extract::cookie::{Cookie, CookieJar, Expiration, SameSite};
}

/// Makes an error type a response, with a status and a code for each variant. The OpenAPI document
/// lists them on each handler and middleware that returns the type.
///
/// ```
/// use fs_router::prelude::*;
///
/// #[derive(Debug, thiserror::Error, Refuse)]
/// pub enum PayError {
///     #[error("The order is already paid")]
///     #[refuse(409)]
///     AlreadyPaid,
///     #[error(transparent)]
///     Ledger(#[from] std::io::Error),
/// }
///
/// let refusal = Error::from(PayError::AlreadyPaid);
/// assert_eq!((refusal.status().as_u16(), refusal.code()), (409, "already_paid"));
/// ```
///
/// | On a variant or a struct | The client gets |
/// |---|---|
/// | `#[refuse(409)]` | That status, the name in snake case as the code, and the `Display` text |
/// | `#[refuse(409, code = "paid")]` | The same, with that code |
/// | `#[refuse(transparent)]` | What the only field answers: another such type, or an [`Error`] |
/// | No attribute | A 500. Only the log sees the text |
///
/// The type has to be a `std::error::Error` that is `Send` and `Sync`, with no generic parameters.
///
/// Each code is described by its variant's doc comment, or else by its message if that has no
/// `{…}`. If the type is an extractor's rejection, call its `DescribeResponse::describe` from the
/// extractor's `DescribeRequest`. Inside an `anyhow::Error` it is a 500, like any other.
///
/// On Rust 1.95, in a package with no route folders, the `inventory` crate makes this warn of an
/// unknown `qnx`. `#![allow(unexpected_cfgs)]` silences that.
pub use fs_router_derive::Refuse;

/// The error of a handler or middleware: an [`onion::Refusal`]. `?` turns any other error into
/// one, as a 500 that is logged and tells the client nothing, unless its type derives [`Refuse`].
pub type Error = onion::Refusal;

/// What generated code, the benchmarks and the fuzz targets use. Not part of the stable interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::extract::url;
    #[cfg(feature = "pages")]
    pub use crate::files::StaticFile;
    pub use crate::handler::probe;
    pub use crate::manifest::demand_send;
    pub use fs_router_grammar::{RequestPath, Segment, Trie, captures, parse_path};
}
