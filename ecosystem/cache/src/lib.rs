#![doc = include_str!("../README.md")]

mod conditional;
mod control;
mod error;
mod etag;
mod middleware;

pub use error::ConfigError;
pub use middleware::Cache;
