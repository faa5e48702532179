//! The id that ties a response to its lines in the log.

use std::hash::{BuildHasher, RandomState};

use onion::http::{HeaderMap, HeaderName, HeaderValue};

pub(crate) const HEADER: HeaderName = HeaderName::from_static("x-request-id");

/// Keeps the id that a proxy gave the request, or gives it a new one.
pub(crate) fn assign(request: &mut HeaderMap) -> HeaderValue {
    if let Some(given) = request
        .get(HEADER)
        .filter(|given| is_plain(given.as_bytes()))
    {
        return given.clone();
    }
    // Each `RandomState` has keys of its own, which is random enough for a label.
    let random = RandomState::new().hash_one(());
    let id = HeaderValue::try_from(format!("{random:016x}")).unwrap_or_else(|_| random.into());
    request.insert(HEADER, id.clone());
    id
}

fn is_plain(id: &[u8]) -> bool {
    let is_allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.:=+/".contains(byte);
    (1..=128).contains(&id.len()) && id.iter().all(is_allowed)
}
