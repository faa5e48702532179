//! The router's response, once it is there.

use std::convert::Infallible;
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::StatusCode;
use http::header::CONTENT_LENGTH;
use http_body::{Body as _, Frame};
use onion::__private::{BoxFuture, catch_answer, resume_panic};
use onion::{Body, Response, RoutePattern};

use super::direct::Direct;
use crate::shutdown::{Drain, end_if_event_stream};

/// The response of an [`FsRouter`](crate::FsRouter), once it is there.
pub struct RouterFuture {
    pub(super) way: Way,
    /// For the response to carry.
    pub(super) pattern: Option<RoutePattern>,
    pub(super) is_head: bool,
    pub(super) resumes_panic: bool,
    /// Our own server ends event streams by itself.
    pub(super) host_drain: Option<&'static Drain>,
}

pub(super) enum Way {
    Direct(Direct),
    Chain(BoxFuture),
}

impl Future for RouterFuture {
    type Output = Result<Response, Infallible>;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut response = None;
        ready!(match &mut self.way {
            Way::Direct(direct) => direct.poll(&mut response, context),
            Way::Chain(chain) => catch_answer(chain.as_mut(), &mut response, context),
        });
        if let Some(response) = &mut response {
            if self.resumes_panic {
                resume_panic(response);
            }
            if let Some(drain) = self.host_drain {
                end_if_event_stream(response, drain);
            }
            if self.is_head {
                withhold_body(response);
            }
            if let Some(pattern) = self.pattern.take() {
                crate::spare::reuse(response.extensions_mut()).insert(pattern);
            }
        }
        Poll::Ready(Ok(response.expect("both ways leave a response")))
    }
}

/// This comes after all middleware, so that HEAD gets the very headers that GET would.
fn withhold_body(response: &mut Response) {
    let body = std::mem::replace(response.body_mut(), Body::new(Withheld));
    let status = response.status();
    let has_no_length = status.is_informational()
        || matches!(status, StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED);
    // A `head` handler's empty body says nothing of the length that GET has.
    if let Some(length @ 1..) = body.size_hint().exact()
        && !has_no_length
    {
        let headers = response.headers_mut();
        headers.entry(CONTENT_LENGTH).or_insert(length.into());
    }
}

/// No bytes, and no claim to a length: an outer router would turn an empty body into a length of 0.
struct Withheld;

impl http_body::Body for Withheld {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        Poll::Ready(None)
    }

    fn is_end_stream(&self) -> bool {
        true
    }
}

impl fmt::Debug for RouterFuture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RouterFuture").finish_non_exhaustive()
    }
}
