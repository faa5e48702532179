//! Why a server could not start.

use std::fmt;
use std::io::{self, ErrorKind};

/// Why a server could not start.
pub struct ServeError {
    what: String,
    cause: io::Error,
}

impl ServeError {
    pub(super) fn new(what: impl Into<String>, cause: io::Error) -> Self {
        let what = what.into();
        Self { what, cause }
    }

    /// The kind of the system's error, such as `AddrInUse`.
    pub fn kind(&self) -> ErrorKind {
        self.cause.kind()
    }
}

impl fmt::Display for ServeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.what, self.cause)
    }
}

/// The same as `Display`, because this is how `main` prints the error that it returns.
impl fmt::Debug for ServeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for ServeError {}
