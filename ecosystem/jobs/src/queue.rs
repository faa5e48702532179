//! Putting jobs in, and looking at those that are there.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use riverqueue::protocol::unique_state_bit;
use riverqueue::{Client, JobListParams, JobRow, JobState, SortDirection};
use serde_json::json;
use sqlx::Pool;

use crate::backend::{Backend, Statement};
use crate::error::QueueError;
use crate::fields;
use crate::job::{self, Job, seconds};
use crate::metadata::Metadata;
use crate::status::Status;
use crate::transaction::OpenTransaction;

/// River's own pace. PostgreSQL commits the transactions that notify one at a time.
const WAKE_EVERY: Duration = riverqueue::FETCH_COOLDOWN_DEFAULT;

/// Another server can get in the way once for each of River's migrations.
const MIGRATION_TRIES: u32 = 20;
const MIGRATION_PAUSE: Duration = Duration::from_millis(50);

/// The jobs in a database. Clones are cheap, so keep one in the app's state.
///
/// What takes no transaction uses a connection from the pool.
pub struct Queue<DB: Backend> {
    pool: Pool<DB>,
    client: Client,
    last_wake: Arc<Mutex<Option<Instant>>>,
}

/// A job as it is inserted.
#[derive(Clone, Debug)]
pub(crate) struct NewJob {
    pub(crate) name: &'static str,
    fields: String,
    attempts: u16,
    metadata: String,
    delay: Duration,
    /// A key, and the states in which the job holds it.
    unique: Option<(String, u8)>,
}

impl NewJob {
    pub(crate) fn of<J: Job>(job: &J, request_id: Option<&str>) -> Result<Self, QueueError> {
        const { job::check::<J>() };
        let owner = job.owner();
        // River's default would hold the key for a day after the job is done.
        let unfinished = JobState::UNIQUE_REQUIRED
            .iter()
            .chain(&[JobState::Retryable]);
        let states = unfinished.fold(0, |bits, &state| bits | unique_state_bit(state));
        let key = (job.unique_key()).map(|key| json!([J::NAME, owner, key]).to_string());
        Ok(Self {
            name: J::NAME,
            fields: fields::write(job)?,
            attempts: J::ATTEMPTS,
            metadata: Metadata::new(owner, request_id).to_json(),
            delay: Duration::ZERO,
            unique: key.map(|key| (key, states)),
        })
    }

    /// Makes it the only job with `key`, for as long as its row is kept.
    pub(crate) fn once(&self, key: String) -> Self {
        let unique = Some((key, u8::MAX));
        Self {
            unique,
            ..self.clone()
        }
    }

    fn insert<DB: Backend>(self) -> Statement {
        let (attempts, delay) = (self.attempts.to_string(), seconds(self.delay).to_string());
        let arguments = [self.name, &self.fields, &attempts, &self.metadata, &delay];
        let mut statement = Statement::new(DB::SQL.insert, arguments);
        let (key, states) = self.unique.unzip();
        (statement.arguments).extend([key, states.map(|states| states.to_string())]);
        statement
    }
}

impl<DB: Backend> Queue<DB> {
    /// The queue in the database of `pool`. It runs no statement.
    pub fn new(pool: Pool<DB>) -> Result<Self, QueueError> {
        Ok(Self {
            client: DB::client(&pool).build().map_err(QueueError::of_river)?,
            pool,
            last_wake: Arc::default(),
        })
    }

    /// Creates the tables, or brings them up to date. If all is there it only reads, so call it at
    /// each start. Several servers may do so at once.
    pub async fn migrate(&self) -> Result<(), QueueError> {
        // River takes no lock. But each step commits together with its number, which is unique, so
        // of two servers one fails whole, and then finds the step done.
        for _ in 1..MIGRATION_TRIES {
            match DB::migrate(&self.pool).await {
                Err(riverqueue::migrate::Error::Database(sqlx::Error::Database(_))) => {
                    tokio::time::sleep(MIGRATION_PAUSE).await;
                }
                outcome => return outcome.map(drop).map_err(QueueError::of_migration),
            }
        }
        (DB::migrate(&self.pool).await.map(drop)).map_err(QueueError::of_migration)
    }

    /// Begins a transaction that will write, for a job or other code outside a request.
    pub async fn begin(&self) -> Result<sqlx::Transaction<'static, DB>, QueueError> {
        Ok(self.pool.begin_with(DB::SQL.begin).await?)
    }

    /// Adds a job, which runs if and only if `tx` commits. It gives the job's id.
    ///
    /// # Errors
    ///
    /// After any error, `tx` stores nothing, even if it is then committed.
    pub async fn enqueue<J: Job>(
        &self,
        tx: &mut impl OpenTransaction<DB>,
        job: J,
    ) -> Result<i64, QueueError> {
        self.enqueue_after(tx, Duration::ZERO, job).await
    }

    /// As [`enqueue`](Self::enqueue), for a job that is due when `delay` has passed from now.
    pub async fn enqueue_after<J: Job>(
        &self,
        tx: &mut impl OpenTransaction<DB>,
        delay: Duration,
        job: J,
    ) -> Result<i64, QueueError> {
        let outcome = match NewJob::of(&job, tx.request_id()) {
            Ok(job) => self.insert(tx, NewJob { delay, ..job }).await,
            Err(error) => Err(error),
        };
        match outcome {
            Ok(job_id) => tracing::debug!(target: "onion_jobs", job = J::NAME, job_id, "enqueued"),
            Err(_) => tx.veto().await,
        }
        outcome
    }

    pub(crate) async fn insert(
        &self,
        tx: &mut impl OpenTransaction<DB>,
        job: NewJob,
    ) -> Result<i64, QueueError> {
        let is_due = job.delay.is_zero();
        let id = tx.fetch(job.insert::<DB>()).await?.pop();
        if is_due && self.may_wake() {
            tx.fetch(Statement::new(DB::SQL.wake, [])).await?;
        }
        Ok(id.ok_or(sqlx::Error::RowNotFound)?)
    }

    fn may_wake(&self) -> bool {
        let mut last = (self.last_wake.lock()).unwrap_or_else(PoisonError::into_inner);
        let may = last.is_none_or(|last| last.elapsed() > WAKE_EVERY);
        if may {
            *last = Some(Instant::now());
        }
        may
    }

    /// Where a job stands, whoever owns it. It is `None` for an unknown id, and from a day after
    /// the job is done. Ids can be guessed, so answer clients with [`status_for`](Self::status_for).
    pub async fn status(&self, id: i64) -> Result<Option<Status>, QueueError> {
        Ok(found(self.client.jobs().get(id).await)?.map(Status::of))
    }

    /// As [`status`](Self::status), but `None` too unless the job's [`owner`](Job::owner) is this one.
    ///
    /// It reads in `tx`, whose connection the check of the caller has often taken already. Requests
    /// that each held one and waited for a second could use up the pool.
    pub async fn status_for(
        &self,
        tx: &mut impl OpenTransaction<DB>,
        owner: &str,
        id: i64,
    ) -> Result<Option<Status>, QueueError> {
        let is_owned = |row: &JobRow| Metadata::of(row).owner.as_deref() == Some(owner);
        let row = found(tx.row(&self.client, id).await)?;
        Ok(row.filter(is_owned).map(Status::of))
    }

    /// Up to 100 of the jobs that have failed for good, the newest first. For the next ones, give
    /// the last one's id as `before`.
    pub async fn failed(&self, before: Option<i64>) -> Result<Vec<Status>, QueueError> {
        let page = JobListParams::default()
            .states([JobState::Cancelled, JobState::Discarded])
            .direction(SortDirection::Descending)
            .after_id(before.unwrap_or(i64::MAX))
            .limit(100);
        let page = (self.client.jobs().list(page).await).map_err(QueueError::of_river)?;
        Ok(page.jobs.into_iter().map(Status::of).collect())
    }

    /// Makes a job due now. One that has failed for good gets one more attempt. It gives `false`,
    /// and changes nothing, if the job is running, done or unknown.
    ///
    /// # Errors
    ///
    /// A unique violation, if another job has meanwhile taken its [`unique_key`](Job::unique_key).
    pub async fn retry(&self, id: i64) -> Result<bool, QueueError> {
        let retry = Statement::new(DB::SQL.retry, [&id.to_string()]);
        Ok(!self.fetch(retry).await?.is_empty())
    }

    /// Removes a job. It gives `false`, and changes nothing, if the job is running or unknown.
    pub async fn delete(&self, id: i64) -> Result<bool, QueueError> {
        match self.client.jobs().delete(id).await {
            Err(riverqueue::Error::NotFound(_) | riverqueue::Error::JobRunning) => Ok(false),
            outcome => outcome.map(|_| true).map_err(QueueError::of_river),
        }
    }

    pub(crate) fn pool(&self) -> &Pool<DB> {
        &self.pool
    }

    pub(crate) async fn fetch(&self, statement: Statement) -> Result<Vec<i64>, QueueError> {
        Ok(DB::fetch(&mut *self.pool.acquire().await?, statement).await?)
    }
}

fn found(row: Result<JobRow, riverqueue::Error>) -> Result<Option<JobRow>, QueueError> {
    match row {
        Err(riverqueue::Error::NotFound(_)) => Ok(None),
        row => row.map(Some).map_err(QueueError::of_river),
    }
}

impl<DB: Backend> Clone for Queue<DB> {
    fn clone(&self) -> Self {
        Self {
            pool: self.pool.clone(),
            client: self.client.clone(),
            last_wake: Arc::clone(&self.last_wake),
        }
    }
}

impl<DB: Backend> fmt::Debug for Queue<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Queue").field(&DB::NAME).finish()
    }
}
