//! Entity tags, and the 304 that they allow.

use http::header::{
    CONTENT_ENCODING, CONTENT_LANGUAGE, CONTENT_LENGTH, CONTENT_RANGE, CONTENT_TYPE, ETAG,
    TRANSFER_ENCODING,
};
use http::{HeaderValue, StatusCode};
use xxhash_rust::xxh3::xxh3_128;

use crate::{Body, Response};

/// A strong tag for `bytes`. The same bytes get the same tag in every process.
pub fn of(bytes: &[u8]) -> HeaderValue {
    let tag = HeaderValue::try_from(format!("\"{:032x}\"", xxh3_128(bytes)));
    // Quoted hexadecimal digits are always a valid value.
    tag.unwrap_or(HeaderValue::from_static("\"\""))
}

/// Whether the lines of an `If-None-Match` name `current`. The comparison is weak, since
/// compression weakens a tag.
pub fn is_held<'a>(
    lines: impl IntoIterator<Item = &'a HeaderValue>,
    current: Option<&HeaderValue>,
) -> bool {
    let current = current.and_then(|tag| opaque_tags(tag).next());
    let mut lines = lines.into_iter();
    lines.any(|line| line == "*" || opaque_tags(line).any(|held| Some(held) == current))
}

/// What stands between each pair of quotes. That skips any `W/`, and keeps a comma inside a tag.
fn opaque_tags(list: &HeaderValue) -> impl Iterator<Item = &[u8]> {
    let pieces = list.as_bytes().split(|&byte| byte == b'"');
    pieces.skip(1).step_by(2)
}

/// Turns `response` into its 304. It keeps every header that is not about the body, since the
/// client updates its copy with them.
pub fn make_not_modified(response: &mut Response) {
    *response.status_mut() = StatusCode::NOT_MODIFIED;
    *response.body_mut() = Body::empty();
    for name in [
        CONTENT_ENCODING,
        CONTENT_LANGUAGE,
        CONTENT_LENGTH,
        CONTENT_RANGE,
        CONTENT_TYPE,
        TRANSFER_ENCODING,
    ] {
        response.headers_mut().remove(name);
    }
}

/// The 304 for a response that has not been made.
pub fn not_modified(tag: &HeaderValue) -> Response {
    let mut response = Response::default();
    response.headers_mut().insert(ETAG, tag.clone());
    make_not_modified(&mut response);
    response
}
