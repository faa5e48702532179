//! The router with the real crates, and no stand-ins.

mod folders;
mod host;
mod lambda;
