//! What an app says about a kind of job.

use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// A kind of job. Its fields are stored as JSON, and given to its handler.
///
/// ```
/// use std::time::Duration;
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Reindex {
///     shop: i64,
/// }
///
/// impl onion_jobs::Job for Reindex {
///     const NAME: &'static str = "reindex";
///     const TIME_LIMIT: Duration = Duration::from_secs(600);
///
///     fn unique_key(&self) -> Option<String> {
///         Some(self.shop.to_string())
///     }
/// }
/// ```
pub trait Job: Serialize + DeserializeOwned + Send + 'static {
    /// What it is stored under, in 1 to 127 bytes. Jobs that wait keep the name that they were given.
    const NAME: &'static str;

    /// How often it is tried before it has failed for good, from 1 to 32,767. With the default
    /// back-off, 25 attempts take about 20 days.
    const ATTEMPTS: u16 = 25;

    /// How long one attempt may take. Its future is then dropped, and the attempt has failed.
    const TIME_LIMIT: Duration = Duration::from_secs(60);

    /// The wait after attempt number `failed`, of which the first is 1. `None` stands for `failed`⁴
    /// seconds, give or take a tenth.
    fn back_off(failed: u32) -> Option<Duration> {
        _ = failed;
        None
    }

    /// While a job of this name, [owner](Self::owner) and key waits or runs, enqueuing another adds
    /// nothing, and gives that job's id. One that is already running may not see the newer write.
    fn unique_key(&self) -> Option<String> {
        None
    }

    /// The user or tenant to whom [`Queue::status_for`](crate::Queue::status_for) shows it.
    fn owner(&self) -> Option<String> {
        None
    }
}

/// Stops the build of a program whose job the table would refuse.
pub(crate) const fn check<J: Job>() {
    assert!(
        matches!(J::NAME.len(), 1..=127),
        "a job's NAME must have 1 to 127 bytes"
    );
    assert!(
        matches!(J::ATTEMPTS, 1..=32_767),
        "a job's ATTEMPTS must be from 1 to 32,767"
    );
    assert!(
        !J::TIME_LIMIT.is_zero(),
        "a job's TIME_LIMIT must be more than zero"
    );
}

/// A span of time for SQL, where a longer one than a century could overflow a date.
pub(crate) fn seconds(duration: Duration) -> f64 {
    duration.min(CENTURY).as_secs_f64()
}

pub(crate) const CENTURY: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);
