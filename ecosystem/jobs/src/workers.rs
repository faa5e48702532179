//! The handlers of a process, from their start to their stop.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::{join, join_all};
use riverqueue::{
    BoxError, ClientBuilder, FETCH_POLL_INTERVAL_DEFAULT, MaintenanceConfig, QUEUE_DEFAULT,
    QUEUE_NUM_WORKERS_MAX, QueueConfig, Retention,
};
use serde_json::json;
use tokio::time::{sleep, timeout};

use crate::attempt::Attempt;
use crate::backend::{Backend, Statement};
use crate::error::QueueError;
use crate::job::{self, CENTURY, Job, seconds};
use crate::queue::{NewJob, Queue};
use crate::runner::{Runner, Unread};
use crate::schedule::Schedule;
use crate::status::Status;

/// The least time between two claims of jobs. With River's 100 ms, ten workers do 100 jobs a second.
const CLAIM_EVERY: Duration = Duration::from_millis(10);

/// River takes no zero.
const INSTANT: Duration = Duration::from_nanos(1);

/// How long the last outcomes get to reach a database that may be down. River would try for 30 s.
const RECORDING: Duration = Duration::from_secs(3);

const LOST: &str = "its worker was lost";

/// Runs jobs, inside a server or in a process of their own. Any number of processes can share a queue.
///
/// [`run`](Self::run) tells of all mistakes in how they were set up, before it runs anything.
#[must_use = "no job runs until `run` is awaited"]
pub struct Workers<DB: Backend, S = ()> {
    queue: Queue<DB>,
    state: Arc<S>,
    runners: riverqueue::Workers,
    time_limits: BTreeMap<&'static str, Duration>,
    schedules: Vec<Schedule>,
    mistakes: Vec<String>,
    concurrency: usize,
    rescue_after: Duration,
    stop_timeout: Duration,
}

impl<DB: Backend, S: Send + Sync + 'static> Workers<DB, S> {
    /// Workers for `queue` with no handlers yet. Each [`Attempt`] lends `state`.
    pub fn new(queue: &Queue<DB>, state: S) -> Self {
        Self {
            queue: queue.clone(),
            state: Arc::new(state),
            runners: riverqueue::Workers::new(),
            time_limits: BTreeMap::new(),
            schedules: Vec::new(),
            mistakes: Vec::new(),
            concurrency: 10,
            rescue_after: Duration::from_secs(60),
            stop_timeout: Duration::from_secs(10),
        }
    }

    /// Adds the handler of one kind of job. An error, a panic or the job's
    /// [`TIME_LIMIT`](Job::TIME_LIMIT) fails the attempt.
    #[expect(clippy::should_implement_trait, reason = "this is no sum")]
    pub fn add<J, F, E>(
        mut self,
        handler: impl Fn(J, Attempt<S>) -> F + Send + Sync + 'static,
    ) -> Self
    where
        J: Job,
        F: Future<Output = Result<(), E>> + Send + 'static,
        E: Into<BoxError>,
    {
        const { job::check::<J>() };
        let runner = Runner {
            state: Arc::clone(&self.state),
            handler: Box::new(move |job, attempt| {
                let outcome = handler(job, attempt);
                Box::pin(async { outcome.await.map_err(Into::into) })
            }),
        };
        self.time_limits.insert(J::NAME, J::TIME_LIMIT);
        if self.runners.add::<Unread<J>, _>(runner).is_err() {
            let advice = "give each kind of job a NAME of its own";
            (self.mistakes).push(format!("two handlers are for {:?}: {advice}", J::NAME));
        }
        self
    }

    /// Enqueues `job` at the times of `cron`, once each, however many processes have this schedule.
    ///
    /// `cron` has five fields, as in `0 3 * * *`, or is like `@daily` or `@every 90s`. Times are in
    /// UTC, unless it begins like `CRON_TZ=Europe/Berlin `. In such a zone, a time that the change to
    /// summer skips does not come that day, and one that the change back repeats can come twice.
    ///
    /// At the start, the latest time of the past five minutes is made up for, if it was missed.
    /// A job is enqueued even if the one before is still running, whatever its `unique_key`.
    pub fn schedule<J: Job>(mut self, cron: &str, job: J) -> Self {
        let job = NewJob::of(&job, None).map_err(|error| error.to_string());
        match job.and_then(|job| Schedule::new(cron, job, &self.schedules)) {
            Ok(schedule) => self.schedules.push(schedule),
            Err(mistake) => self.mistakes.push(mistake),
        }
        self
    }

    /// How many jobs this process runs at once: 10. Those that hold a transaction each take a
    /// connection from the pool, so leave some for requests.
    pub fn concurrency(mut self, jobs: usize) -> Self {
        self.concurrency = jobs;
        self
    }

    /// How long past its time limit an attempt counts as lost, as when its process was killed, and
    /// the job runs again: 1 minute. Workers look for those twice in that time.
    pub fn rescue_after(mut self, wait: Duration) -> Self {
        self.rescue_after = wait;
        self
    }

    /// How long running jobs get to finish at the stop: 10 s. They are then dropped and put back,
    /// which costs them no attempt. If the database is down, the stop takes 3 s more.
    pub fn stop_timeout(mut self, timeout: Duration) -> Self {
        self.stop_timeout = timeout;
        self
    }

    /// Runs jobs until `stop` completes, lets those under way finish, and gives what `stop` gave.
    ///
    /// Give it the server itself, as in `workers.run(router.serve_from_env()).await??`. That starts
    /// only if the workers do, and they stop when it has. With no server, give it
    /// [`stop_signal()`](crate::stop_signal).
    ///
    /// # Errors
    ///
    /// [`QueueError::Setup`] for a mistake, or if the tables are missing. Once the workers have started,
    /// they outlast a database that is down.
    pub async fn run<T>(self, stop: impl IntoFuture<Output = T>) -> Result<T, QueueError> {
        self.check().await?;
        let maintenance = MaintenanceConfig::default()
            .with_discarded_job_retention(Retention::Keep)
            .with_cancelled_job_retention(Retention::Keep)
            // That leaves it to `rescue`.
            .with_rescue_after(CENTURY);
        let client = self
            .client(FETCH_POLL_INTERVAL_DEFAULT)
            .maintenance(maintenance);
        let client = client.build().map_err(QueueError::of_river)?;
        let mut running = client.start().map_err(QueueError::of_river)?;
        let schedules = (self.schedules.iter()).map(|schedule| schedule.keep(&self.queue));
        let output = tokio::select! {
            output = stop.into_future() => output,
            (never, _) = join(self.keep_rescuing(), join_all(schedules)) => match never {},
            Err(error) = running.wait() => return Err(QueueError::of_river(error)),
        };
        match timeout(self.stop_timeout.saturating_add(RECORDING), running.stop()).await {
            Ok(stopped) => stopped.map_err(QueueError::of_river)?,
            Err(_) => {
                tracing::warn!(target: "onion_jobs", "the stop was cut off, so some jobs may run again")
            }
        }
        Ok(output)
    }

    /// For a test: runs the jobs that are due, and those that they enqueue, and waits for them all.
    /// It gives where each then stands, in the order of their ids.
    ///
    /// It waits for no delay or back-off: [`Queue::retry`] makes such a job due. Schedules are
    /// checked, but enqueue nothing.
    pub async fn run_due(&self) -> Result<Vec<Status>, QueueError> {
        self.check().await?;
        // River leaves a retry that is further off than this to its leader, and here there is none.
        let no_retries = MaintenanceConfig::default().with_scheduler_interval(INSTANT);
        let client = self.client(CLAIM_EVERY).maintenance(no_retries);
        let client = client.without_leader_election().without_notifications();
        let client = client.build().map_err(QueueError::of_river)?;
        let queue = &self.queue;
        self.rescue().await?;
        (queue.fetch(Statement::new(DB::SQL.release_due, []))).await?;

        let mut running = client.start().map_err(QueueError::of_river)?;
        let names = self.lost_after();
        let unfinished = || Statement::new(DB::SQL.unfinished, [&names, client.id()]);
        while !queue.fetch(unfinished()).await?.is_empty() {
            tokio::select! {
                () = sleep(CLAIM_EVERY) => {}
                Err(error) = running.wait() => return Err(QueueError::of_river(error)),
            }
        }
        running.stop().await.map_err(QueueError::of_river)?;

        let mut attempted = Vec::new();
        for id in (queue.fetch(Statement::new(DB::SQL.attempted, [client.id()]))).await? {
            attempted.extend(queue.status(id).await?);
        }
        Ok(attempted)
    }

    async fn check(&self) -> Result<(), QueueError> {
        let mut mistakes = self.mistakes.clone();
        if self.time_limits.is_empty() {
            mistakes.push("there is no handler: add one with `add`".to_owned());
        }
        let scheduled = self.schedules.iter().map(|schedule| schedule.job.name);
        for name in scheduled.filter(|name| !self.time_limits.contains_key(name)) {
            mistakes.push(format!(
                "{name:?} has a schedule, but no handler: add one with `add`"
            ));
        }
        if !(1..=QUEUE_NUM_WORKERS_MAX).contains(&self.concurrency) {
            mistakes.push(format!(
                "`concurrency` must be from 1 to {QUEUE_NUM_WORKERS_MAX}"
            ));
        }
        if self.rescue_after.is_zero() {
            mistakes.push("`rescue_after` must be more than zero".to_owned());
        }
        if !(DB::is_migrated(self.queue.pool()).await).map_err(QueueError::of_migration)? {
            let advice = "call `queue.migrate()` first";
            mistakes.push(format!(
                "the queue's tables are missing or out of date: {advice}"
            ));
        }
        match mistakes.is_empty() {
            true => Ok(()),
            false => Err(QueueError::Setup(mistakes.join("; "))),
        }
    }

    fn client(&self, poll_interval: Duration) -> ClientBuilder {
        let claims = QueueConfig::new(self.concurrency)
            .with_fetch_cooldown(CLAIM_EVERY)
            .with_fetch_poll_interval(poll_interval);
        DB::client(self.queue.pool())
            .workers(self.runners.clone())
            .queue(QUEUE_DEFAULT, claims)
            .fetch_only_known_kinds(true)
            .soft_stop_timeout(self.stop_timeout.max(INSTANT))
    }

    /// A JSON object with the seconds after which an attempt is lost, for each name with a handler.
    fn lost_after(&self) -> String {
        let seconds = |limit: &Duration| seconds(limit.saturating_add(self.rescue_after));
        let limits = self.time_limits.iter();
        json!(BTreeMap::from_iter(
            limits.map(|(name, limit)| (name, seconds(limit)))
        ))
        .to_string()
    }

    async fn rescue(&self) -> Result<(), QueueError> {
        let rescue = Statement::new(DB::SQL.rescue, [&self.lost_after(), LOST]);
        for job_id in self.queue.fetch(rescue).await? {
            tracing::warn!(target: "onion_jobs", job_id, "an attempt has failed: {LOST}");
        }
        Ok(())
    }

    async fn keep_rescuing(&self) -> Infallible {
        loop {
            if let Err(error) = self.rescue().await {
                tracing::warn!(target: "onion_jobs", %error, "the look for lost jobs has failed");
            }
            sleep(self.rescue_after / 2).await;
        }
    }
}

impl<DB: Backend, S> fmt::Debug for Workers<DB, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workers")
            .field("jobs", &self.time_limits.keys())
            .field("concurrency", &self.concurrency)
            .finish_non_exhaustive()
    }
}
