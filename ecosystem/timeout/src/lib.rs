#![doc = include_str!("../README.md")]

mod body;
mod error;
mod middleware;
mod service;

pub use error::ConfigError;
pub use middleware::Timeout;
