//! The trace that a request belongs to, in an app that has tower-onion-telemetry.

use std::fmt;
use std::sync::OnceLock;

use tracing::field::{DisplayValue, display};

static READ: OnceLock<fn() -> Option<u128>> = OnceLock::new();

/// Says how to learn the id of the current trace, which each log line then has. The first call wins.
pub fn read_trace_id_with(read: fn() -> Option<u128>) {
    READ.get_or_init(|| read);
}

#[derive(Clone, Copy)]
pub(crate) struct TraceId(u128);

impl TraceId {
    pub(crate) fn current() -> Option<DisplayValue<Self>> {
        READ.get()?().map(Self).map(display)
    }
}

impl fmt::Display for TraceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
