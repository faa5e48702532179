//! The error behind a refusal, and its way into the log.

use std::any::Any;
use std::error::Error;
use std::panic::Location;
use std::sync::{Mutex, Once};

use axum_core::BoxError;
use http::StatusCode;

#[derive(Debug)]
pub(super) struct Cause {
    error: BoxError,
    location: Option<&'static Location<'static>>,
    /// A renderer may turn a clone of the refusal into a response a second time.
    logged: Once,
    /// What a panic threw, for layers outside that want to catch it themselves.
    payload: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Cause {
    pub(super) fn new(error: BoxError, location: Option<&'static Location<'static>>) -> Self {
        Self {
            error,
            location,
            logged: Once::new(),
            payload: Mutex::default(),
        }
    }

    pub(super) fn from_panic(payload: Box<dyn Any + Send>) -> Self {
        let message = payload
            .downcast_ref::<&str>()
            .copied()
            .or_else(|| payload.downcast_ref::<String>().map(String::as_str))
            .unwrap_or("no message");
        Self {
            error: format!("panicked: {message}").into(),
            location: None,
            logged: Once::new(),
            payload: Mutex::new(Some(payload)),
        }
    }

    pub(super) fn take_payload(&self) -> Option<Box<dyn Any + Send>> {
        self.payload.lock().ok()?.take()
    }

    pub(super) fn locate(&mut self, location: &'static Location<'static>) {
        self.location.get_or_insert(location);
    }

    pub(super) fn error(&self) -> &(dyn Error + Send + Sync + 'static) {
        &*self.error
    }

    pub(super) fn location(&self) -> Option<&'static Location<'static>> {
        self.location
    }

    pub(super) fn log_once(&self, status: StatusCode, code: &str) {
        self.logged.call_once_force(|_| {
            // Logged with `?`, so that a line break in the text cannot start a line of its own.
            let error = || self.chain();
            let at = self.location.map(tracing::field::display);
            if status.is_server_error() {
                tracing::error!(target: "onion", status = status.as_u16(), code, error = ?error(), at, "request failed");
            } else {
                tracing::debug!(target: "onion", status = status.as_u16(), code, error = ?error(), at, "request refused");
            }
        });
    }

    fn chain(&self) -> String {
        let first: &dyn Error = &*self.error;
        std::iter::successors(Some(first), |&error| error.source())
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(": ")
    }
}
