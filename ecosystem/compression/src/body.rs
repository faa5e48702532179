//! A response body that is compressed as it is read.

use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll};

use axum_core::BoxError;
use bytes::Bytes;
use http_body::{Body as _, Frame};
use onion::Body;
use onion::http::HeaderMap;

use crate::encoder::Encoder;

/// How much is compressed before other tasks get a turn.
const SLICE: usize = 64 * 1024;

pub(crate) struct Compressed {
    body: Body,
    /// `None` once the compressed stream has ended.
    encoder: Option<Box<dyn Encoder>>,
    input: Bytes,
    /// Bytes taken in since the task last yielded.
    work: usize,
    unflushed: bool,
    trailers: Option<HeaderMap>,
}

impl Compressed {
    /// Without an encoder, the body is empty and does not tell its length.
    pub(crate) fn new(body: Body, encoder: Option<Box<dyn Encoder>>) -> Self {
        Self {
            body,
            encoder,
            input: Bytes::new(),
            work: 0,
            unflushed: false,
            trailers: None,
        }
    }

    /// Takes one step, and returns the output that it gave, which is often none.
    fn poll_step(
        &mut self,
        mut encoder: Box<dyn Encoder>,
        context: &mut Context<'_>,
    ) -> Poll<Result<Vec<u8>, BoxError>> {
        let mut pending = false;
        if self.work >= SLICE {
            self.work = 0;
            context.waker().wake_by_ref();
            pending = true;
        } else if !self.input.is_empty() {
            let slice = self.input.split_to(self.input.len().min(SLICE));
            encoder.write_all(&slice)?;
            self.work += slice.len();
            self.unflushed = true;
        } else {
            match Pin::new(&mut self.body).poll_frame(context)? {
                Poll::Ready(Some(frame)) if frame.is_data() => {
                    self.input = frame.into_data().unwrap_or_default();
                }
                Poll::Ready(last) => {
                    self.trailers = last.and_then(|frame| frame.into_trailers().ok());
                    return Poll::Ready(Ok(encoder.end()?));
                }
                Poll::Pending if mem::take(&mut self.unflushed) => encoder.flush()?,
                Poll::Pending => pending = true,
            }
        }
        let encoder = self.encoder.insert(encoder);
        if pending {
            return Poll::Pending;
        }
        Poll::Ready(Ok(mem::take(encoder.output())))
    }
}

impl http_body::Body for Compressed {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        while let Some(encoder) = self.encoder.take() {
            let output = std::task::ready!(self.poll_step(encoder, context))?;
            if !output.is_empty() {
                return Poll::Ready(Some(Ok(Frame::data(output.into()))));
            }
        }
        Poll::Ready(self.trailers.take().map(Frame::trailers).map(Ok))
    }
}
