//! The builder, and every check that it makes at start-up. None of this runs for a request.

mod assemble;
mod builder;
mod checks;
#[cfg(feature = "__openapi")]
mod docs;
mod error;
#[cfg(feature = "mcp")]
mod mcp;
mod plan;
mod resource;
mod table;

pub use self::builder::Builder;
pub use self::error::BuildError;
pub(crate) use self::plan::{Host, Plan};
