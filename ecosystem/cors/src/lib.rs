#![doc = include_str!("../README.md")]

mod error;
mod middleware;
mod origins;
mod policy;

pub use error::ConfigError;
pub use middleware::Cors;
