//! Jobs that are enqueued at set times.
//!
//! River's leader alone would enqueue them, and skip a time that falls between two leaders, or
//! whose insert fails. Here every process does, under a key that lets only the first through.

use std::convert::Infallible;
use std::time::Duration;

use riverqueue::CronSchedule;
use riverqueue::jiff::Timestamp;
use riverqueue::jiff::tz::TimeZone;
use serde_json::json;
use tokio::time::sleep;

use crate::backend::Backend;
use crate::error::QueueError;
use crate::queue::{NewJob, Queue};

/// How far a process looks back when it starts, so that a restart skips nothing.
const CATCH_UP: Duration = Duration::from_secs(5 * 60);
/// A timer does not follow the clock when that is set, or when the machine is suspended.
const LONGEST_SLEEP: Duration = Duration::from_secs(60);
const AFTER_FAILURE: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(crate) struct Schedule {
    pub(crate) job: NewJob,
    cron: CronSchedule,
    /// The seconds of an `@every`.
    period: Option<i64>,
    /// How many earlier schedules have the same job's name and the same text. The fields cannot
    /// tell them apart, since they need not be equal on every server.
    twins: usize,
}

impl Schedule {
    pub(crate) fn new(text: &str, job: NewJob, earlier: &[Self]) -> Result<Self, String> {
        let name = job.name;
        let cron = CronSchedule::parse(text)
            .map_err(|error| format!("the schedule of {name:?} is wrong: {error}"))?;
        let Some(first) = cron.next_after(&Timestamp::UNIX_EPOCH.to_zoned(TimeZone::UTC)) else {
            return Err(format!("the schedule of {name:?}, {text:?}, never comes"));
        };
        let is_twin = |other: &&Self| other.job.name == name && other.cron == cron;
        Ok(Self {
            job,
            period: (text.contains("@every")).then(|| first.timestamp().as_second().max(1)),
            twins: earlier.iter().filter(is_twin).count(),
            cron,
        })
    }

    fn next(&self, after: Timestamp) -> Option<Timestamp> {
        match self.period {
            // Counted from each server's start, the times would differ.
            Some(period) => Timestamp::from_second((after.as_second() / period + 1) * period).ok(),
            None => Some((self.cron.next_after(&after.to_zoned(TimeZone::UTC))?).timestamp()),
        }
    }

    pub(crate) async fn keep<DB: Backend>(&self, queue: &Queue<DB>) -> Infallible {
        let mut last = Timestamp::now() - CATCH_UP;
        while let Some(next) = self.next(last) {
            let now = Timestamp::now();
            let times = std::iter::successors(Some(next), |&time| self.next(time));
            let Some(time) = times.take_while(|&time| time <= now).last() else {
                sleep(next.duration_since(now).unsigned_abs().min(LONGEST_SLEEP)).await;
                continue;
            };
            match self.enqueue(queue, time).await {
                Ok(()) => last = time,
                Err(error) => {
                    let job = self.job.name;
                    tracing::warn!(target: "onion_jobs", job, %error, "a schedule will try again");
                    sleep(AFTER_FAILURE).await;
                }
            }
        }
        std::future::pending().await
    }

    async fn enqueue<DB: Backend>(
        &self,
        queue: &Queue<DB>,
        time: Timestamp,
    ) -> Result<(), QueueError> {
        let key = json!([
            self.job.name,
            self.cron.to_string(),
            self.twins,
            time.as_second()
        ]);
        let mut tx = queue.begin().await?;
        (queue.insert(&mut tx, self.job.once(key.to_string()))).await?;
        Ok(tx.commit().await?)
    }
}
