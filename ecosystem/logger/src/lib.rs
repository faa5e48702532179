#![doc = include_str!("../README.md")]

mod entry;
mod error;
mod middleware;
mod options;
mod output;
mod queue;
mod redaction;
mod request_id;
mod service;
mod trace_id;

pub use error::ConfigError;
pub use middleware::Logger;

/// For a crate that traces requests, such as tower-onion-telemetry, to share the subscriber that
/// the logger sets in an app that has none.
pub mod subscriber {
    pub use crate::output::{add_layer, ensure};
    pub use crate::trace_id::read_trace_id_with;
}
