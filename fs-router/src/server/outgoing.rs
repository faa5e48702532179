//! A response's body on its way out.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use futures_util::future::{BoxFuture, FutureExt, MaybeDone, maybe_done};
use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use http_body::{Body as _, Frame, SizeHint};
use onion::{Body, Response};

use crate::endpoint::Drain;

/// How many pieces that are ready an event stream may still send once it is to end.
const LAST_WORDS: usize = 64;

/// Keeps its connection busy for as long as it lives, and ends an event stream at shutdown.
pub(super) struct Outgoing {
    body: Body,
    ending: Option<Box<Ending>>,
    _under_way: Arc<()>,
}

struct Ending {
    is_due: MaybeDone<BoxFuture<'static, ()>>,
    pieces_left: usize,
}

impl Outgoing {
    #[inline]
    pub(super) fn wrap(
        response: Response,
        under_way: Arc<()>,
        drain: &'static Drain,
    ) -> http::Response<Self> {
        let ending = is_event_stream(&response).then(|| {
            // The stream may itself hold a `Shutdown`, to say goodbye.
            let is_due = async {
                drain.begun().await;
                drain.released().await;
            };
            Box::new(Ending {
                is_due: maybe_done(is_due.boxed()),
                pieces_left: LAST_WORDS,
            })
        });
        response.map(|body| Self {
            body,
            ending,
            _under_way: under_way,
        })
    }
}

/// Only this kind of stream can end anywhere and be whole: its client connects again.
#[inline]
fn is_event_stream(response: &Response) -> bool {
    const NAME: &[u8] = b"text/event-stream";
    let headers = response.headers();
    response.body().size_hint().exact().is_none()
        && !headers.contains_key(CONTENT_LENGTH)
        && (headers.get(CONTENT_TYPE))
            .and_then(|own| own.as_bytes().get(..NAME.len()))
            .is_some_and(|start| start.eq_ignore_ascii_case(NAME))
}

impl http_body::Body for Outgoing {
    type Data = Bytes;
    type Error = axum_core::Error;

    #[inline]
    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Self::Error>>> {
        let Self { body, ending, .. } = self.get_mut();
        let frame = Pin::new(body).poll_frame(context);
        let Some(ending) = ending else { return frame };
        if ending.is_due.poll_unpin(context).is_pending() {
            return frame;
        }
        if frame.is_pending() || ending.pieces_left == 0 {
            return Poll::Ready(None);
        }
        ending.pieces_left -= 1;
        frame
    }

    #[inline]
    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    #[inline]
    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
