//! Handing values to a type, and watching what it does with them.

pub(crate) mod fault;
pub(crate) mod names;
pub(crate) mod scalar;
mod sentences;
pub(crate) mod tree;
