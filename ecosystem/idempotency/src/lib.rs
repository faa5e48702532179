#![doc = include_str!("../README.md")]

mod fingerprint;
mod key;
mod memory;
mod middleware;
mod options;
mod record;
#[cfg(feature = "sql")]
mod sql;
mod store;

pub use memory::Memory;
pub use options::Idempotency;
pub use record::Record;
#[cfg(feature = "sql")]
pub use sql::InTransaction;
pub use store::{Found, Store};
