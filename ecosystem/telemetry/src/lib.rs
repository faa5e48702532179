#![doc = include_str!("../README.md")]

mod error;
mod instruments;
mod labels;
mod middleware;
#[cfg(feature = "otlp")]
mod otlp;
mod pipeline;
mod scrape;
mod span;

pub use error::ConfigError;
pub use middleware::Telemetry;
#[cfg(feature = "otlp")]
pub use otlp::{Export, export};
pub use pipeline::use_providers;
pub use scrape::metrics;
pub use span::propagate;
