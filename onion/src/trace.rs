//! Carrying a trace to work that runs later, between crates that do not know each other.

use tracing::Span;

/// How a telemetry crate writes a trace down, and takes it up again.
#[derive(Debug)]
pub struct Tracer {
    /// The W3C `traceparent` of what is running now.
    pub current: fn() -> Option<String>,
    /// Makes a span that has not been entered the child of a `traceparent`.
    pub resume: fn(&Span, &str),
}

inventory::collect!(Tracer);

impl Tracer {
    /// `None` in a program with no such crate.
    pub fn get() -> Option<&'static Self> {
        inventory::iter::<Self>.into_iter().next()
    }
}
