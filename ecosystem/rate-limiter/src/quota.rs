//! How much is allowed, and how one request fared.

use std::time::Duration;

use crate::ConfigError;

/// Keeps every time within the 64-bit nanoseconds of governor and the exact integers of Lua.
const CENTURY: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);

/// A bucket that holds `burst` requests, and regains one each `interval`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quota {
    pub(crate) interval: Duration,
    pub(crate) burst: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Verdict {
    Admit { remaining: u32 },
    Refuse { wait: Duration },
}

impl Quota {
    pub(crate) fn new(count: u32, period: Duration) -> Self {
        Self {
            interval: (period.min(CENTURY) / count.max(1)).max(Duration::from_nanos(1)),
            burst: count,
        }
    }

    pub(crate) fn with_burst(self, burst: u32) -> Result<Self, ConfigError> {
        let problem = if burst == 0 {
            "a burst of zero admits nothing: allow at least one request"
        } else if self.burst == 0 {
            "a count of zero never refills a burst: give RateLimiter::new a count"
        } else if self.interval.saturating_mul(burst) > CENTURY {
            "this burst would take over a century to refill: make it smaller"
        } else {
            return Ok(Self { burst, ..self });
        };
        Err(ConfigError(problem.into()))
    }

    /// The verdict on every request, if the count is zero.
    pub(crate) fn closed(self) -> Verdict {
        Verdict::Refuse {
            wait: self.interval,
        }
    }

    /// A time after which the bucket is sure to be full again.
    pub(crate) fn time_to_refill(self, verdict: Verdict) -> Duration {
        let (wait, restored) = match verdict {
            Verdict::Admit { remaining } => (Duration::ZERO, remaining),
            Verdict::Refuse { wait } => (wait, 1),
        };
        wait.saturating_add(
            self.interval
                .saturating_mul(self.burst.saturating_sub(restored)),
        )
    }
}
