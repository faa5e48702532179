//! Entity tags, and the 304 that they allow.

use std::hash::{DefaultHasher, Hasher};

use http::header::{ETAG, IF_NONE_MATCH};
use http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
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
    listed(request, IF_NONE_MATCH)
        .any(|known| known == "*" || tag == known.trim_start_matches("W/"))
}

/// The tags in all of a request's headers called `name`.
pub(crate) fn listed(request: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let lists = request.get_all(name).into_iter();
    lists
        .filter_map(|list| list.to_str().ok())
        .flat_map(|list| list.split(',').map(str::trim))
}

#[cfg_attr(not(any(feature = "files", feature = "openapi")), expect(dead_code))]
pub(crate) fn not_modified(tag: &HeaderValue) -> Response {
    (StatusCode::NOT_MODIFIED, [(ETAG, tag.clone())]).into_response()
}
