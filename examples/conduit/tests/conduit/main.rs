//! Conduit, as its clients see it.

mod articles;
mod comments;
mod concurrency;
mod document;
mod listing;
mod process;
mod profiles;
mod refusals;
mod site;
mod stored_format;
mod users;
