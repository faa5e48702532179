//! From a row that River has claimed to the outcome of a handler.

use std::any::Any;
use std::marker::PhantomData;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use riverqueue::jiff::Timestamp;
use riverqueue::{
    BoxError, JobArgs, JobRow, WorkCancelled, WorkContext, WorkError, WorkOutcome, Worker,
    WorkerTimeout,
};
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer, Serialize};
use tracing::{Instrument, error, info, warn};

use crate::attempt::Attempt;
use crate::fields;
use crate::job::Job;
use crate::metadata::{Metadata, REQUEST_ID};

/// A job that this release cannot read is put back for a second, then for two, and so on up to this.
const LONGEST_WAIT: Duration = Duration::from_secs(600);
/// About a day of them. No deploy takes that long, so from then on its attempts fail.
const MOST_WAITS: u32 = 150;

/// Every failed attempt adds its error to the job's row.
const LONGEST_ERROR: usize = 4096;

/// Stands for `J` in River, which would fail an attempt whose fields it cannot read.
#[derive(Serialize)]
#[serde(bound = "")]
pub(crate) struct Unread<J>(PhantomData<fn() -> J>);

impl<'de, J> Deserialize<'de> for Unread<J> {
    fn deserialize<D: Deserializer<'de>>(fields: D) -> Result<Self, D::Error> {
        IgnoredAny::deserialize(fields).map(|_| Self(PhantomData))
    }
}

impl<J: Job> JobArgs for Unread<J> {
    const KIND: &'static str = J::NAME;
}

type Handler<J, S> =
    dyn Fn(J, Attempt<S>) -> BoxFuture<'static, Result<(), BoxError>> + Send + Sync;

pub(crate) struct Runner<J, S> {
    pub(crate) handler: Box<Handler<J, S>>,
    pub(crate) state: Arc<S>,
}

impl<J: Job, S: Send + Sync + 'static> Worker<Unread<J>> for Runner<J, S> {
    type Error = BoxError;

    fn next_retry(
        &self,
        job: &riverqueue::Job<Unread<J>>,
        _: &WorkError,
        _: Timestamp,
    ) -> Option<Duration> {
        J::back_off(job.row.attempt.unsigned_abs())
    }

    /// River's limit only asks a handler to stop.
    fn timeout(&self, _: &riverqueue::Job<Unread<J>>) -> WorkerTimeout {
        WorkerTimeout::Disabled
    }

    async fn work(
        &self,
        context: WorkContext,
        job: riverqueue::Job<Unread<J>>,
    ) -> Result<WorkOutcome, BoxError> {
        let metadata = Metadata::of(&job.row);
        let span = metadata.span(&job.row);
        let attempt = self.attempt(&context, &job.row).instrument(span);
        REQUEST_ID.scope(metadata.request_id, attempt).await
    }
}

impl<J: Job, S> Runner<J, S> {
    async fn attempt(&self, context: &WorkContext, row: &JobRow) -> Result<WorkOutcome, BoxError> {
        let job = match fields::read(row.encoded_args.get()) {
            Ok(job) => job,
            Err(reason) => return put_back(row, &reason),
        };
        let attempt = Attempt::new(Arc::clone(&self.state), row);
        let handler = AssertUnwindSafe(async { (self.handler)(job, attempt).await }).catch_unwind();
        let handler = tokio::time::timeout(J::TIME_LIMIT, handler);
        let reason = match context
            .cancellation_token()
            .run_until_cancelled(handler)
            .await
        {
            Some(Ok(Ok(Ok(())))) => {
                info!(target: "onion_jobs", "done");
                return Ok(WorkOutcome::Complete);
            }
            Some(Ok(Ok(Err(error)))) => with_causes(&*error),
            Some(Ok(Err(panic))) => format!("the handler panicked: {}", message_of(&*panic)),
            Some(Err(_)) => format!("the time limit of {:?} has passed", J::TIME_LIMIT),
            None => {
                warn!(target: "onion_jobs", "the workers are stopping, so the job is put back");
                return Err(WorkCancelled.into());
            }
        };
        Err(fail(row, &reason))
    }
}

/// Leaves a job for a release that can read it, at the cost of no attempt.
fn put_back(row: &JobRow, reason: &str) -> Result<WorkOutcome, BoxError> {
    let waits = row.metadata.get("snoozes").ok().flatten().unwrap_or(0);
    if waits >= MOST_WAITS {
        return Err(fail(row, &format!("its fields cannot be read: {reason}")));
    }
    warn!(target: "onion_jobs", reason, "this release cannot read the job's fields, so it is put back");
    let wait = Duration::from_secs(2_u64.saturating_pow(waits));
    Ok(WorkOutcome::Snooze(wait.min(LONGEST_WAIT)))
}

fn fail(row: &JobRow, reason: &str) -> BoxError {
    // PostgreSQL would refuse a NUL, and with it the outcomes of the jobs that River writes together.
    let error = reason[..reason.floor_char_boundary(LONGEST_ERROR)].replace('\0', "\u{fffd}");
    match row.attempt < row.max_attempts {
        true => warn!(target: "onion_jobs", error, "failed, and will be tried again"),
        false => error!(target: "onion_jobs", error, "failed for good"),
    }
    error.into()
}

fn with_causes(error: &(dyn std::error::Error + 'static)) -> String {
    let causes = std::iter::successors(error.source(), |cause| cause.source());
    causes.fold(error.to_string(), |text, cause| match cause.to_string() {
        cause if text.contains(&cause) => text,
        cause => format!("{text}: {cause}"),
    })
}

fn message_of(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    (formatted.or(panic.downcast_ref::<&str>().copied())).unwrap_or("no message")
}
