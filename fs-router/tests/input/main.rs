//! What a handler gets for what a client sends.
//!
//! Each subject is a table of cases, sent in every way that applies. `shapes` and `keywords` send
//! seeded random input instead, and have another library judge the outcome.

mod aliases;
mod bounds;
mod brackets;
mod dates;
mod decimals;
mod files;
mod flatten;
mod keywords;
mod mutation;
mod patch;
mod shapes;
mod spellings;
mod untagged;
mod ways;
