//! Buckets that many servers share.

mod bucket;
mod link;
mod target;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use onion::Refusal;
use tower::BoxError;

use self::bucket::Count;
use self::link::Link;
use self::target::Target;
use crate::ConfigError;
use crate::client::Client;
use crate::quota::{Quota, Verdict};

/// What happens to a request while Redis gives no answer. Needs the feature `redis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnFailure {
    /// Fail open: it passes uncounted. The log says when that starts and ends.
    Admit,
    /// Fail closed: it gets a 503.
    Refuse,
}

/// A Redis server or cluster, and the name of one quota on it. Needs the feature `redis`.
///
/// It connects at the first request, and again whenever the connection fails.
///
/// ```
/// use std::time::Duration;
///
/// use onion_rate_limiter::{OnFailure, RateLimiter, Redis};
///
/// let redis = Redis::new("redis://127.0.0.1:6379", "shop-login", OnFailure::Refuse)?;
/// let limiter = RateLimiter::new(5, Duration::from_secs(60)).redis(redis);
/// # Ok::<(), onion_rate_limiter::ConfigError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Redis {
    link: Link,
    name: String,
    on_failure: OnFailure,
    timeout: Duration,
    is_failing: Arc<AtomicBool>,
}

impl Redis {
    /// Limiters with the same `url` and `name` count together, so give each quota its own name.
    /// A `rediss://` URL needs the feature `redis-tls`.
    ///
    /// # Errors
    ///
    /// If `url` is not a Redis URL, or `name` is not made of letters, digits, `.`, `_` and `-`.
    pub fn new(url: &str, name: &str, on_failure: OnFailure) -> Result<Self, ConfigError> {
        Self::on(Target::server(url), name, on_failure)
    }

    /// Like [`Redis::new`], for Redis Cluster. `urls` are some of its nodes, of which one has to
    /// be up to tell of the others. Needs the feature `redis-cluster`.
    ///
    /// # Errors
    ///
    /// As for [`Redis::new`], and if there is no URL, or they differ in their password or scheme.
    #[cfg(feature = "redis-cluster")]
    pub fn cluster(
        urls: impl IntoIterator<Item: AsRef<str>>,
        name: &str,
        on_failure: OnFailure,
    ) -> Result<Self, ConfigError> {
        Self::on(Target::cluster(urls.into_iter()), name, on_failure)
    }

    fn on(
        target: redis::RedisResult<Target>,
        name: &str,
        on_failure: OnFailure,
    ) -> Result<Self, ConfigError> {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
        if name.is_empty() || !name.bytes().all(is_allowed) {
            // Neither error repeats its input, which may be a URL with a password.
            let problem = "a quota cannot have this name: use letters, digits, '.', '_' and '-'";
            return Err(ConfigError(problem.into()));
        }
        let target = target.map_err(|error| {
            ConfigError(format!(
                "the Redis URL cannot be used ({error}): write one like redis://host:6379/0, \
                 or rediss:// with the feature redis-tls"
            ))
        })?;
        Ok(Self {
            link: Link::new(target),
            name: name.into(),
            on_failure,
            timeout: Duration::from_millis(250),
            is_failing: Arc::default(),
        })
    }

    /// Sets the longest that a request waits for Redis, connecting included.
    ///
    /// # Errors
    ///
    /// If it is zero.
    pub fn timeout(mut self, timeout: Duration) -> Result<Self, ConfigError> {
        if timeout.is_zero() {
            let problem = "with a timeout of zero Redis can never answer: allow some milliseconds";
            return Err(ConfigError(problem.into()));
        }
        self.timeout = timeout;
        Ok(self)
    }

    pub(crate) fn refuses_on_failure(&self) -> bool {
        self.on_failure == OnFailure::Refuse
    }

    /// `None` if Redis failed and the request may pass.
    pub(crate) async fn count(
        &self,
        plan: Option<&str>,
        quota: Quota,
        client: &Client<'_>,
    ) -> Result<Option<Verdict>, Refusal> {
        // No name has a slash, so a plan's keys are those of no other quota.
        let script = match plan {
            Some(plan) => Count::new(&format!("{}/{plan}", self.name), quota, client),
            None => Count::new(&self.name, quota, client),
        };
        match self.link.run(&script, self.timeout).await {
            Ok(verdict) => {
                if self.is_failing.load(Ordering::Relaxed)
                    && self.is_failing.swap(false, Ordering::Relaxed)
                {
                    tracing::info!(
                        quota = self.name,
                        "Redis is back, and requests are limited again"
                    );
                }
                Ok(Some(verdict))
            }
            Err(error) => self.fail(error).map(|()| None),
        }
    }

    fn fail(&self, error: BoxError) -> Result<(), Refusal> {
        if self.refuses_on_failure() {
            return Err(Refusal::unavailable("The quota could not be checked")
                .with_code("quota_unavailable")
                .with_cause(error));
        }
        if !self.is_failing.swap(true, Ordering::Relaxed) {
            tracing::error!(quota = self.name, %error, "Redis failed, so requests are not limited");
        }
        Ok(())
    }
}

impl fmt::Debug for Redis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Redis")
            .field("name", &self.name)
            .field("on_failure", &self.on_failure)
            .field("timeout", &self.timeout)
            .finish_non_exhaustive()
    }
}
