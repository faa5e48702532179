//! A response body that is compressed as it is read.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, ready};
use std::{io, mem};

use axum_core::BoxError;
use bytes::{Buf, Bytes};
use http_body::{Body as _, Frame};
use onion::Body;
use onion::http::HeaderMap;
use tokio::io::AsyncWrite;

use crate::encoder::Encoder;

/// How much is compressed before other tasks get a turn.
const SLICE: usize = 16 * 1024;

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
            // This wakes the task once the runtime has looked for new requests. A plain wake would
            // put that off for dozens of slices.
            let _ = pin!(tokio::task::yield_now()).poll(context);
            pending = true;
        } else if !self.input.is_empty() {
            let slice = &self.input[..self.input.len().min(SLICE)];
            let taken = at_once(Pin::new(&mut encoder).poll_write(context, slice))?;
            self.input.advance(taken);
            self.work += taken;
            self.unflushed = true;
        } else {
            match Pin::new(&mut self.body).poll_frame(context)? {
                Poll::Ready(Some(frame)) if frame.is_data() => {
                    self.input = frame.into_data().unwrap_or_default();
                }
                Poll::Ready(last) => {
                    self.trailers = last.and_then(|frame| frame.into_trailers().ok());
                    at_once(Pin::new(&mut encoder).poll_shutdown(context))?;
                    return Poll::Ready(Ok(mem::take(encoder.output())));
                }
                Poll::Pending if mem::take(&mut self.unflushed) => {
                    at_once(Pin::new(&mut encoder).poll_flush(context))?;
                }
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

/// An encoder has nothing to wait for. Should one wait, the body fails and is not cut short.
fn at_once<T>(outcome: Poll<io::Result<T>>) -> io::Result<T> {
    match outcome {
        Poll::Ready(outcome) => outcome,
        Poll::Pending => Err(io::ErrorKind::WouldBlock.into()),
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
            let output = ready!(self.poll_step(encoder, context))?;
            if !output.is_empty() {
                return Poll::Ready(Some(Ok(Frame::data(output.into()))));
            }
        }
        Poll::Ready(self.trailers.take().map(Frame::trailers).map(Ok))
    }
}
