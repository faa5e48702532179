//! Reading a request's body, within its limit.

use std::convert::Infallible;
use std::error::Error;
use std::pin::Pin;
use std::task::{Context, Poll};

use axum_core::RequestExt;
use bytes::Bytes;
use encoding_rs::Encoding;
use http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use http::{Extensions, HeaderMap, StatusCode};
use http_body::{Body as _, Frame};
use http_body_util::{BodyExt, LengthLimitError};
use mime::Mime;
use onion::{Body, Refusal, Request};

use crate::limits::size;

pub(crate) fn unsupported(message: String) -> Refusal {
    Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message)
}

pub(crate) fn too_large(limit: u64) -> Refusal {
    let message = format!("The body is larger than the limit of {}", size(limit));
    Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message)
}

/// The refusal for a body that broke off.
pub(crate) fn unreadable(error: axum_core::Error) -> Refusal {
    let mut causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
    let refusal = if causes.any(<dyn Error>::is::<LengthLimitError>) {
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, "The body is too large")
    } else {
        Refusal::bad_request("The body broke off before its end").with_code("incomplete_body")
    };
    refusal.with_cause(error)
}

pub(crate) fn media_type(headers: &HeaderMap) -> Option<Mime> {
    let text = headers.get(CONTENT_TYPE)?.to_str().ok()?;
    text.parse().or_else(|_| tightened(text).parse()).ok()
}

/// Without the space around a `;` and the empty parameters, which HTTP allows and `mime` does not.
#[cold]
fn tightened(media_type: &str) -> String {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let pieces = media_type.split(|character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        character == ';' && !is_quoted
    });
    let pieces = pieces.map(str::trim).filter(|piece| !piece.is_empty());
    pieces.collect::<Vec<_>>().join(";")
}

pub(crate) fn declared_charset(media_type: &Mime) -> Result<Option<&'static Encoding>, Refusal> {
    let known = |label: mime::Name<'_>| {
        Encoding::for_label_no_replacement(label.as_str().as_bytes())
            .ok_or_else(|| unsupported(format!("The charset {label} is unknown: send UTF-8")))
    };
    media_type.get_param(mime::CHARSET).map(known).transpose()
}

pub(crate) fn refuse_compressed(headers: &HeaderMap) -> Result<(), Refusal> {
    match headers.get(CONTENT_ENCODING) {
        Some(coding) if !coding.as_bytes().eq_ignore_ascii_case(b"identity") => Err(unsupported(
            "The body has a Content-Encoding: send it uncompressed".into(),
        )),
        _ => Ok(()),
    }
}

/// The limit that axum-core's `DefaultBodyLimit` has set. It keeps the number private, but shows
/// it in the size hint of a body that it has limited.
pub(crate) fn limit(extensions: &mut Extensions) -> u64 {
    let mut probe = Request::new(Body::new(Endless));
    std::mem::swap(probe.extensions_mut(), extensions);
    let (parts, body) = probe.with_limited_body().into_parts();
    *extensions = parts.extensions;
    body.size_hint().upper().unwrap_or(u64::MAX)
}

struct Endless;

impl http_body::Body for Endless {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        Poll::Pending
    }
}

/// Reads all of `body`. One that arrives in a single piece is not copied.
pub(super) async fn collect(mut body: Body, limit: u64) -> Result<Bytes, Refusal> {
    if body.size_hint().lower() > limit {
        return Err(too_large(limit));
    }
    let mut joined = Vec::new();
    while let Some(frame) = body.frame().await {
        let Ok(piece) = frame.map_err(unreadable)?.into_data() else {
            continue;
        };
        if (joined.len() + piece.len()) as u64 > limit {
            return Err(too_large(limit));
        }
        if joined.is_empty() && body.is_end_stream() {
            return Ok(piece);
        }
        joined.extend_from_slice(&piece);
    }
    Ok(joined.into())
}
