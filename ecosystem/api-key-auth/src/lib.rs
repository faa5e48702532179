#![doc = include_str!("../README.md")]

mod error;
mod identity;
mod keys;
mod middleware;
mod source;

pub use error::ConfigError;
pub use identity::Identity;
pub use middleware::ApiKeyAuth;
