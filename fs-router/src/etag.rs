//! Entity tags, and the 304 that they allow.

use std::hash::{DefaultHasher, Hasher};

use http::header::{ETAG, IF_NONE_MATCH};
use http::{HeaderMap, HeaderValue, StatusCode};
use onion::{IntoResponse, Response};

/// The same bytes get the same tag in every process that runs this binary.
pub(crate) fn of(bytes: &[u8]) -> HeaderValue {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    from_parts(bytes.len() as u64, hasher.finish().into())
}

pub(crate) fn from_parts(length: u64, version: u128) -> HeaderValue {
    let tag = HeaderValue::try_from(format!("\"{length:x}-{version:x}\""));
    // Quoted hexadecimal digits are always a valid value.
    tag.unwrap_or(HeaderValue::from_static("\"\""))
}

/// Whether `If-None-Match` names `tag`. The comparison is weak, since compression weakens a tag.
pub(crate) fn is_current(request: &HeaderMap, tag: &HeaderValue) -> bool {
    let lists = request.get_all(IF_NONE_MATCH).into_iter();
    let mut known = lists
        .filter_map(|list| list.to_str().ok())
        .flat_map(|list| list.split(','));
    known.any(
        |known| matches!(known.trim().trim_start_matches("W/"), own if own == "*" || tag == own),
    )
}

#[cfg_attr(not(any(feature = "files", feature = "openapi")), expect(dead_code))]
pub(crate) fn not_modified(tag: &HeaderValue) -> Response {
    (StatusCode::NOT_MODIFIED, [(ETAG, tag.clone())]).into_response()
}
