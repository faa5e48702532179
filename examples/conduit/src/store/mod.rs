//! The data and its rules.
//!
//! A function that changes something checks, writes and reads its answer in one transaction.
//! `reader` is whoever asks, which decides `following` and `favorited`.

pub mod articles;
mod columns;
pub mod comments;
mod database;
pub mod favorites;
pub mod listing;
pub mod profiles;
pub mod secrets;
mod slugs;
pub mod tags;
pub mod users;

pub use self::database::Database;
