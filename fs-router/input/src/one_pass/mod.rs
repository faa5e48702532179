//! Input goes from its text into the type in one pass, checked as it goes.
//!
//! This accepts only what the [thorough check](crate::thorough) would, with the same value. At
//! anything else it gives up without a reason: a broken rule, an alias, a spelling to mend.

pub(crate) mod json;
pub(crate) mod text;

use crate::to_serde::fault::{self, Fault};

type Read<T> = Result<T, Fault>;

#[inline]
fn require(condition: bool) -> Read<()> {
    condition.then_some(()).ok_or_else(Fault::detour)
}

/// A fault that serde has dropped may have taken a value with it.
#[inline]
fn without_faults<T>(read: impl FnOnce() -> Read<T>) -> Option<T> {
    let faults = fault::count();
    read().ok().filter(|_| fault::count() == faults)
}
