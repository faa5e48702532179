#![doc = include_str!("../README.md")]

mod algorithm;
mod backend;
mod claims;
mod error;
mod grants;
mod header;
#[cfg(feature = "jwks")]
mod jwks;
mod key;
mod keys;
mod middleware;
mod options;
mod rejection;
mod require;
mod resource;
mod rules;
mod signing;
mod source;
mod token;

pub use algorithm::Algorithm;
pub use claims::Claims;
pub use error::{ConfigError, SignError};
#[cfg(feature = "jwks")]
pub use jwks::Jwks;
pub use key::Key;
pub use options::JwtAuth;
pub use require::Require;
pub use resource::ResourceMetadata;
