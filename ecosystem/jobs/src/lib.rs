#![doc = include_str!("../README.md")]
#![cfg(any(feature = "postgres", feature = "sqlite"))]

mod attempt;
mod backend;
mod error;
mod fields;
mod job;
mod metadata;
mod queue;
mod runner;
mod schedule;
mod signal;
mod status;
mod transaction;
mod workers;

pub use attempt::Attempt;
pub use backend::Backend;
pub use error::Error;
pub use job::Job;
pub use queue::Queue;
pub use signal::stop_signal;
pub use status::{State, Status};
pub use transaction::Transaction;
pub use workers::Workers;
