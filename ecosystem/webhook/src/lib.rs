#![doc = include_str!("../README.md")]

mod body;
mod error;
mod middleware;
mod scheme;

pub use error::ConfigError;
pub use middleware::Webhook;
