//! The handler's end of a socket.

use std::fmt;
use std::marker::PhantomData;

use axum::extract::ws::{Message, close_code};
use onion::{IntoResponse, Refusal};
use serde::Serialize;
use tokio::sync::mpsc::{Receiver, Sender};

use super::driver::closing;

/// An open [`Socket`](crate::Socket).
pub struct Link<In, Out> {
    received: Receiver<In>,
    sent: Sender<Message>,
    out: PhantomData<fn(Out)>,
}

impl<In, Out: Serialize> Link<In, Out> {
    pub(super) fn new(received: Receiver<In>, sent: Sender<Message>) -> Self {
        let out = PhantomData;
        Self {
            received,
            sent,
            out,
        }
    }

    /// The next valid message, or `None` once the socket has closed. It is safe in a `select!`.
    pub async fn next(&mut self) -> Option<In> {
        self.received.recv().await
    }

    /// Sends `message`, and waits if the client is behind. It is `false` once the socket has closed.
    pub fn send(&self, message: &Out) -> impl Future<Output = bool> + Send + use<'_, In, Out> {
        let (sent, json) = (&self.sent, serde_json::to_string(message));
        let message = json.map(Message::text).unwrap_or_else(|error| {
            // This logs it.
            drop(Refusal::internal(error).into_response());
            closing(close_code::ERROR, "Internal Server Error")
        });
        async move { sent.send(message).await.is_ok() }
    }

    /// Closes the socket with a code that says why, such as 1011 for a failure of the server's or
    /// one of the app's own from 4000 to 4999. `reason` is cut to the 123 bytes that fit.
    pub async fn close(self, code: u16, reason: &str) {
        // If it has closed already, there is nobody to tell.
        let _ = self.sent.send(closing(code, reason)).await;
    }
}

impl<In, Out> fmt::Debug for Link<In, Out> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Link").finish_non_exhaustive()
    }
}
