//! A small body that has come with its head. It can neither stall nor fill memory, so it needs no account.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use axum_core::BoxError;
use bytes::Bytes;
use http_body::{Body as _, Frame, SizeHint};
use onion::Body;

use super::budget::FREE;

/// Takes all of such a body, if its length `is_wanted`. Any other is left as it was.
#[inline]
pub(crate) fn take(body: &mut Body, is_wanted: impl FnOnce(u64) -> bool) -> Option<Bytes> {
    let length = body.size_hint().exact()?;
    if length > FREE || !is_wanted(length) {
        return None;
    }
    let context = &mut Context::from_waker(Waker::noop());
    let first = match Pin::new(&mut *body).poll_frame(context) {
        Poll::Pending => return None,
        Poll::Ready(None) => return Some(Bytes::new()),
        Poll::Ready(Some(Ok(frame))) if frame.is_data() && body.is_end_stream() => {
            return frame.into_data().ok();
        }
        Poll::Ready(first) => first,
    };
    let rest = std::mem::take(body);
    *body = Body::new(Resumed { first, rest });
    None
}

/// A body whose first frame has been put back.
struct Resumed {
    first: Option<Result<Frame<Bytes>, axum_core::Error>>,
    rest: Body,
}

impl http_body::Body for Resumed {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        let next = match self.first.take() {
            None => Pin::new(&mut self.rest).poll_frame(context),
            first => Poll::Ready(first),
        };
        // `Body` wraps an error again, and axum looks for a limit's only two wrappers deep.
        next.map_err(axum_core::Error::into_inner)
    }

    fn is_end_stream(&self) -> bool {
        self.first.is_none() && self.rest.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        let first = (self.first.as_ref()).and_then(|frame| frame.as_ref().ok()?.data_ref());
        self.rest.size_hint() + SizeHint::with_exact(first.map_or(0, Bytes::len) as u64)
    }
}
