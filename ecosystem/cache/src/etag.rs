//! An ETag from a body that is already in memory.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use axum_core::Error;
use bytes::Bytes;
use http_body::{Body as _, Frame, SizeHint};
use onion::Body;
use onion::etag;
use onion::http::HeaderValue;

/// Hashes `body` if all of it is there at the first read. Either way it still yields every byte.
pub(crate) fn of(body: &mut Body, limit: usize) -> Option<HeaderValue> {
    let length = body
        .size_hint()
        .exact()
        .filter(|&length| (1..=limit as u64).contains(&length))?;
    // The server polls again with a real waker, so no wake-up is lost.
    let Poll::Ready(Some(first)) =
        Pin::new(&mut *body).poll_frame(&mut Context::from_waker(Waker::noop()))
    else {
        return None;
    };
    let whole = first.as_ref().ok().and_then(Frame::data_ref);
    let whole = whole.filter(|data| data.len() as u64 == length);
    let tag = whole.map(|data| etag::of(data));
    *body = Body::new(Resumed {
        first: Some(first),
        rest: std::mem::take(body),
        length,
    });
    tag
}

/// A body with its first frame put back.
struct Resumed {
    first: Option<Result<Frame<Bytes>, Error>>,
    rest: Body,
    length: u64,
}

impl http_body::Body for Resumed {
    type Data = Bytes;
    type Error = Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Error>>> {
        match self.first.take() {
            Some(first) => Poll::Ready(Some(first)),
            None => Pin::new(&mut self.rest).poll_frame(context),
        }
    }

    fn is_end_stream(&self) -> bool {
        self.first.is_none() && self.rest.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        match self.first {
            Some(_) => SizeHint::with_exact(self.length),
            None => self.rest.size_hint(),
        }
    }
}
