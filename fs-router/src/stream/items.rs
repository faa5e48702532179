//! What events and lines have in common.

use futures_util::stream::{BoxStream, Stream, StreamExt};
use http::{HeaderValue, StatusCode};
use onion::{Refusal, Response};
use schemars::JsonSchema;

use crate::Operation;
use crate::describe::{SchemaOf, Status};

/// Items that are ready go out together, until they come to so many bytes.
pub(super) const PIECE: usize = 16 << 10;

pub(super) type Items<T> = BoxStream<'static, Result<T, Refusal>>;

pub(super) fn erase<T, E: Into<Refusal>>(
    items: impl Stream<Item = Result<T, E>> + Send + 'static,
) -> Items<T> {
    items.map(|item| item.map_err(Into::into)).boxed()
}

/// Without this header, nginx holds items back until its buffer is full.
pub(super) fn unbuffered(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.insert("x-accel-buffering", HeaderValue::from_static("no"));
    response
}

pub(super) fn describe<T: JsonSchema + 'static>(operation: &mut Operation, media_type: &str) {
    let content = (media_type.into(), SchemaOf::new::<T>());
    operation.answer(Status::Exact(StatusCode::OK), Some(content));
    if let Some(answer) = operation.answers.last_mut() {
        answer.is_stream = true;
    }
}
