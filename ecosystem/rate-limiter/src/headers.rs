//! Telling a client where it stands.

use std::sync::Arc;
use std::time::Duration;

use onion::Refusal;
use onion::http::header::RETRY_AFTER;
use onion::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};

use crate::quota::{Quota, Verdict};

const LIMIT: HeaderName = HeaderName::from_static("ratelimit-limit");
const REMAINING: HeaderName = HeaderName::from_static("ratelimit-remaining");
const RESET: HeaderName = HeaderName::from_static("ratelimit-reset");
const RATE_LIMIT: HeaderName = HeaderName::from_static("ratelimit");
const POLICY: HeaderName = HeaderName::from_static("ratelimit-policy");

pub(crate) fn too_many(wait: Duration) -> Refusal {
    let seconds = whole_seconds(wait).max(1);
    let message = format!("Too many requests: try again in {seconds} s");
    Refusal::new(StatusCode::TOO_MANY_REQUESTS, message).with_header(RETRY_AFTER, seconds.into())
}

/// Which headers tell it.
#[derive(Clone)]
pub(crate) enum Style {
    /// `RateLimit-Limit`, `RateLimit-Remaining` and `RateLimit-Reset`.
    Separate,
    /// `RateLimit` and `RateLimit-Policy`, with the policy's name.
    Policy(Arc<str>),
}

impl Style {
    pub(crate) fn standing(
        &self,
        quota: Quota,
        verdict: Verdict,
    ) -> [Option<(HeaderName, HeaderValue)>; 3] {
        let remaining = match verdict {
            Verdict::Admit { remaining } => remaining,
            Verdict::Refuse { .. } => 0,
        };
        let Self::Policy(name) = self else {
            let reset = whole_seconds(quota.time_to_refill(verdict));
            let all = [
                (LIMIT, quota.burst.into()),
                (REMAINING, remaining.into()),
                (RESET, reset.into()),
            ];
            return all.map(Some);
        };
        let time_for = |requests: u32| quota.interval.saturating_mul(requests.max(1));
        let [whole, window] = [
            time_for(quota.burst),
            match verdict {
                Verdict::Admit { .. } => time_for(remaining),
                Verdict::Refuse { wait } => wait,
            },
        ]
        .map(|time| whole_seconds(time).max(1));
        // Drafts 8 to 11 call `a` and `w` by the names `r` and `t`. A client skips what it does not know.
        let limit = format!(r#""{name}";a={remaining};w={window};r={remaining};t={window}"#);
        let policy = format!(r#""{name}";q={};w={whole}"#, quota.burst);
        let header = |name, value: String| Some((name, value.try_into().ok()?));
        [header(RATE_LIMIT, limit), header(POLICY, policy), None]
    }

    /// Adds the standing of an admitted request. The separate headers have room for one limiter, so
    /// there one further in stays if it has less left.
    pub(crate) fn report(&self, quota: Quota, remaining: u32, headers: &mut HeaderMap) {
        let standing = self.standing(quota, Verdict::Admit { remaining });
        let inner = headers.get(REMAINING);
        let inner = inner.and_then(|value| value.to_str().ok()?.parse().ok());
        for (name, value) in standing.into_iter().flatten() {
            if matches!(self, Self::Policy(_)) {
                headers.append(name, value);
            } else if inner.is_none_or(|inner: u32| remaining < inner) {
                headers.insert(name, value);
            }
        }
    }
}

/// Rounded up, so that a client that waits this long is not early.
fn whole_seconds(time: Duration) -> u64 {
    time.as_secs()
        .saturating_add((time.subsec_nanos() > 0).into())
}
