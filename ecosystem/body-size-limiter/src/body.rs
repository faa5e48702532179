//! A request body that counts its bytes.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, ready};

use axum_core::Error;
use bytes::Bytes;
use http_body::{Frame, SizeHint};
use onion::Body;

use crate::linger;

pub(crate) struct Counted {
    pub(crate) body: Body,
    pub(crate) room: usize,
    pub(crate) lingers: bool,
    /// Shared with the middleware, which cannot count on a handler to pass the error on.
    pub(crate) exceeded: Arc<AtomicBool>,
}

impl http_body::Body for Counted {
    type Data = Bytes;
    type Error = Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Error>>> {
        // The error repeats, so that a second read cannot take a cut body for a whole one.
        if !self.exceeded.load(Ordering::Relaxed) {
            let frame = ready!(Pin::new(&mut self.body).poll_frame(context)?);
            let length = frame
                .as_ref()
                .and_then(Frame::data_ref)
                .map_or(0, Bytes::len);
            if let Some(room) = self.room.checked_sub(length) {
                self.room = room;
                return Poll::Ready(frame.map(Ok));
            }
            self.exceeded.store(true, Ordering::Relaxed);
            if self.lingers {
                linger::discard(std::mem::take(&mut self.body));
            }
        }
        Poll::Ready(Some(Err(Error::new("the request body is over the limit"))))
    }

    fn size_hint(&self) -> SizeHint {
        if self.exceeded.load(Ordering::Relaxed) {
            return SizeHint::new();
        }
        self.body.size_hint()
    }
}
