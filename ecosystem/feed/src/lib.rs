#![doc = include_str!("../README.md")]
// With no database there is nothing to run the feed on.
#![cfg_attr(not(any(feature = "postgres", feature = "sqlite")), allow(dead_code))]

mod backend;
mod connection;
mod entry;
mod error;
mod feed;
mod reader;
mod recent;
mod subscription;
mod tables;
mod transaction;

pub use backend::Backend;
pub use entry::Entry;
pub use error::FeedError;
pub use feed::Feed;
pub use subscription::Subscription;
pub use transaction::OpenTransaction;
