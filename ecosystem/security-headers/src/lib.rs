#![doc = include_str!("../README.md")]

mod csp;
mod error;
mod middleware;
mod policies;

pub use error::ConfigError;
pub use middleware::SecurityHeaders;
pub use policies::{Framing, Hsts, ReferrerPolicy};
