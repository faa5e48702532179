//! Telling a client where it stands.

use std::time::Duration;

use onion::Refusal;
use onion::http::header::RETRY_AFTER;
use onion::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};

use crate::quota::{Quota, Verdict};

const LIMIT: HeaderName = HeaderName::from_static("ratelimit-limit");
const REMAINING: HeaderName = HeaderName::from_static("ratelimit-remaining");
const RESET: HeaderName = HeaderName::from_static("ratelimit-reset");

pub(crate) fn too_many(wait: Duration) -> Refusal {
    let seconds = whole_seconds(wait).max(1);
    let message = format!("Too many requests: try again in {seconds} s");
    Refusal::new(StatusCode::TOO_MANY_REQUESTS, message).with_header(RETRY_AFTER, seconds.into())
}

pub(crate) fn standing(quota: Quota, verdict: Verdict) -> [(HeaderName, HeaderValue); 3] {
    let remaining = match verdict {
        Verdict::Admit { remaining } => remaining,
        Verdict::Refuse { .. } => 0,
    };
    [
        (LIMIT, quota.burst.into()),
        (REMAINING, remaining.into()),
        (RESET, whole_seconds(quota.time_to_refill(verdict)).into()),
    ]
}

/// Adds the standing of an admitted request, unless a limiter further in has less left.
pub(crate) fn report(quota: Quota, remaining: u32, headers: &mut HeaderMap) {
    let inner = headers
        .get(REMAINING)
        .and_then(|value| value.to_str().ok()?.parse().ok());
    if inner.is_none_or(|inner: u32| remaining < inner) {
        for (name, value) in standing(quota, Verdict::Admit { remaining }) {
            headers.insert(name, value);
        }
    }
}

/// Rounded up, so that a client that waits this long is not early.
fn whole_seconds(time: Duration) -> u64 {
    time.as_secs()
        .saturating_add((time.subsec_nanos() > 0).into())
}
