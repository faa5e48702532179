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
pub use error::QueueError;
pub use job::Job;
pub use queue::Queue;
pub use signal::stop_signal;
pub use status::{JobState, Status};
pub use transaction::OpenTransaction;
pub use workers::Workers;
