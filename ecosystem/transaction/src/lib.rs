#![doc = include_str!("../README.md")]

mod any_tx;
mod driver;
mod middleware;
mod state;
mod tx;

pub use any_tx::AnyTx;
pub use driver::Dialect;
pub use middleware::{RolledBack, Transactions};
pub use tx::Tx;
