#![doc = include_str!("../README.md")]

mod body;
mod linger;
mod middleware;

pub use middleware::BodySizeLimiter;
