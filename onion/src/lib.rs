#![doc = include_str!("../README.md")]

mod chain;
mod contract;
mod description;
pub mod etag;
mod extract;
mod flow;
mod foreign;
mod function;
mod future;
mod hold;
mod middleware;
mod names;
mod order;
mod origin;
mod pattern;
mod provide;
mod public;
mod refusal;
mod resume;
mod security;
mod service;
mod slot;
mod stack;
mod start;
mod steps;
mod trace;
mod vary;

pub use axum_core::body::Body;
pub use axum_core::response::IntoResponse;
pub use http;

pub use description::Description;
pub use extract::Next;
pub use flow::Flow;
pub use foreign::HttpService;
pub use function::StateFunction;
pub use middleware::{DescribedLayer, Middleware};
pub use order::Neighbour;
pub use origin::parse_origin;
pub use pattern::RoutePattern;
pub use provide::{Provide, Provided};
pub use public::Public;
pub use refusal::{FieldError, Refusal, Renderer, RequestPart};
pub use security::{Credential, SecurityScheme};
pub use service::{OnionService, ResponseFuture};
pub use stack::{IntoMiddleware, Onion, Stack, Transparent, TransparentService};
pub use start::on_start;
pub use vary::append_vary;

/// The request that middleware sees.
pub type Request = http::Request<Body>;

/// The response that middleware sees.
pub type Response = http::Response<Body>;

/// What fs-router and the macros build on. Not part of the stable interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::chain::{Chain, pass};
    pub use crate::contract::{
        Argument, Contract, Dependent, Failed, Function, OriginRule, Refuses, Subject, Type, warn,
    };
    pub use crate::foreign::described_layer;
    pub use crate::future::{Answer, BoxFuture, boxed};
    pub use crate::hold::{Hold, Holder, hold};
    pub use crate::names::Name;
    pub use crate::order::OrderRule;
    pub use crate::refusal::{
        Rejections, catch, catch_answer, catch_future, declared, find_renderers_with, render,
        resume_panic,
    };
    pub use crate::resume::{hear_start, tell_start};
    pub use crate::slot::Slot;
    #[cfg(feature = "__alone")]
    pub use crate::stack::Alone;
    pub use crate::stack::{Attach, Cut, Noted};
    pub use crate::start::run_start_tasks;
    #[cfg(feature = "__stand-ins")]
    pub use crate::steps::Skipped;
    pub use crate::steps::{FusedSteps, Sealed};
    pub use crate::trace::Tracer;
}
