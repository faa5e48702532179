#![doc = include_str!("../README.md")]

mod description;
mod flow;
mod foreign;
mod function;
mod middleware;
mod pattern;
mod refusal;
mod run;
mod service;
mod stack;
mod steps;
mod unwind;
mod vary;

pub use axum_core::body::Body;
pub use axum_core::response::IntoResponse;
pub use http;

pub use description::{Credential, Description, SecurityScheme};
pub use flow::Flow;
pub use foreign::HttpService;
pub use function::StateFunction;
pub use middleware::{DescribedLayer, IntoMiddleware, Middleware};
pub use pattern::RoutePattern;
pub use refusal::{FieldError, Refusal, Renderer, RequestPart};
pub use service::{OnionService, ResponseFuture};
pub use stack::{Onion, Stack};
pub use vary::append_vary;

/// The request that middleware sees.
pub type Request = http::Request<Body>;

/// The response that middleware sees.
pub type Response = http::Response<Body>;

/// What `tower-fs-router` builds on. Not part of the stable interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::refusal::render;
    pub use crate::service::BoxFuture;
    pub use crate::steps::Sealed;
    pub use crate::unwind::{catch, catch_future};
}
