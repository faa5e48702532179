//! Whether the client's copy is current.

use std::time::SystemTime;

use onion::Response;
use onion::etag;
use onion::http::header::{ETAG, IF_MODIFIED_SINCE, IF_NONE_MATCH, LAST_MODIFIED};
use onion::http::{HeaderMap, HeaderValue};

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
            Self::Etags(lines) => etag::is_held(lines, headers.get(ETAG)),
            Self::Date(held) => date(headers.get(LAST_MODIFIED)).is_some_and(|last| last <= *held),
        }
    }
}

fn date(value: Option<&HeaderValue>) -> Option<SystemTime> {
    httpdate::parse_http_date(value?.to_str().ok()?).ok()
}
