//! Whether the client's copy is current, and the 304 that says so.

use std::time::SystemTime;

use onion::http::header::{
    CONTENT_ENCODING, CONTENT_LANGUAGE, CONTENT_LENGTH, CONTENT_RANGE, CONTENT_TYPE, ETAG,
    IF_MODIFIED_SINCE, IF_NONE_MATCH, LAST_MODIFIED, TRANSFER_ENCODING,
};
use onion::http::{HeaderMap, HeaderValue, StatusCode};
use onion::{Body, Response};

/// What a client says of the copy that it holds.
pub(crate) enum Condition {
    Etags(Vec<HeaderValue>),
    Date(SystemTime),
}

impl Condition {
    pub(crate) fn of(request: &HeaderMap) -> Option<Self> {
        if request.contains_key(IF_NONE_MATCH) {
            return Some(Self::Etags(
                request.get_all(IF_NONE_MATCH).iter().cloned().collect(),
            ));
        }
        date(request.get(IF_MODIFIED_SINCE)).map(Self::Date)
    }

    pub(crate) fn is_current(&self, response: &Response) -> bool {
        if !matches!(response.status().as_u16(), 200 | 203 | 206) {
            return false;
        }
        let headers = response.headers();
        match self {
            Self::Etags(lines) => {
                let current = headers.get(ETAG).and_then(|etag| opaque_tags(etag).next());
                let is_held = |line| opaque_tags(line).any(|held| Some(held) == current);
                lines.iter().any(|line| line == "*" || is_held(line))
            }
            Self::Date(held) => date(headers.get(LAST_MODIFIED)).is_some_and(|last| last <= *held),
        }
    }
}

/// What stands between each pair of quotes. That skips any `W/`, and keeps a comma inside a tag.
fn opaque_tags(list: &HeaderValue) -> impl Iterator<Item = &[u8]> {
    list.as_bytes()
        .split(|&byte| byte == b'"')
        .skip(1)
        .step_by(2)
}

fn date(value: Option<&HeaderValue>) -> Option<SystemTime> {
    httpdate::parse_http_date(value?.to_str().ok()?).ok()
}

/// Keeps every header that is not about the body, since the client updates its copy with them.
pub(crate) fn make_not_modified(response: &mut Response) {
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
