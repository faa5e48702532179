//! From text to a [`Value`](crate::value::Value).

pub(crate) mod brackets;
pub(crate) mod json;
pub(crate) mod spelling;
