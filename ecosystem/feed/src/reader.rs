//! A server's one reader of a feed. In each round it gives committed entries their positions,
//! reads what is new, and removes what is old.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use sqlx::Pool;
use tokio::sync::{Notify, oneshot, watch};
use tokio::time::{Instant, sleep, timeout};

use crate::backend::Driver;
use crate::error::FeedError;
use crate::recent::Recent;
use crate::tables::{Page, Retention, Status, Tables};

/// How long a caller waits for the database.
pub(crate) const WAIT: Duration = Duration::from_secs(5);
/// The pause after a failure.
pub(crate) const RETRY: Duration = Duration::from_millis(100);
const BETWEEN_SWEEPS: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) retention: Retention,
    pub(crate) poll: Duration,
}

pub(crate) struct Reader<DB: Driver> {
    pub(crate) name: String,
    pub(crate) tables: Tables<DB>,
    pub(crate) wake: Arc<Notify>,
    settings: Mutex<Settings>,
    recent: Mutex<Recent>,
    /// When an entry was last published in a transaction that does not tell of its commit.
    unwatched_publish: Mutex<Option<Instant>>,
    started: Once,
    rounds_begun: AtomicU64,
    /// The number of the last round that has ended, and how.
    last_round: watch::Sender<(u64, Result<(), Arc<sqlx::Error>>)>,
    /// Subscribers queue here for the connection, so that a round waits for one of them at most.
    catching_up: tokio::sync::Mutex<()>,
    is_closed: watch::Sender<bool>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<DB: Driver> Reader<DB> {
    pub(crate) fn new(pool: Pool<DB>, name: String, settings: Settings) -> Self {
        Self {
            tables: Tables::new(pool, &name),
            name,
            wake: Arc::default(),
            settings: Mutex::new(settings),
            recent: Mutex::default(),
            unwatched_publish: Mutex::default(),
            started: Once::new(),
            rounds_begun: AtomicU64::new(0),
            last_round: watch::Sender::new((0, Ok(()))),
            catching_up: tokio::sync::Mutex::default(),
            is_closed: watch::Sender::new(false),
        }
    }

    pub(crate) fn settings(&self) -> MutexGuard<'_, Settings> {
        lock(&self.settings)
    }

    pub(crate) fn recent(&self) -> MutexGuard<'_, Recent> {
        lock(&self.recent)
    }

    pub(crate) fn start(self: &Arc<Self>) {
        self.started
            .call_once(|| drop(tokio::spawn(Arc::clone(self).run())));
    }

    pub(crate) fn close(&self) {
        self.is_closed.send_replace(true);
        self.recent().wake_all();
    }

    pub(crate) fn is_closed(&self) -> bool {
        *self.is_closed.borrow()
    }

    async fn closed(&self) {
        _ = self.is_closed.subscribe().wait_for(|it| *it).await;
    }

    /// Has rounds come quickly for a while, since a commit is near.
    pub(crate) fn expect_commit(&self) {
        let last = lock(&self.unwatched_publish).replace(Instant::now());
        if last.is_none_or(|last| last.elapsed() > Duration::from_millis(20)) {
            self.wake.notify_one();
        }
    }

    /// Waits for a round that begins after now. Any number of callers share one.
    pub(crate) async fn refresh(self: &Arc<Self>) -> Result<(), FeedError> {
        let (begun, mut rounds) = (self.rounds_begun.load(SeqCst), self.last_round.subscribe());
        self.start();
        self.wake.notify_one();
        let round = async {
            let ended = rounds.wait_for(|(number, _)| *number > begun).await;
            ended.map_or(Ok(()), |ended| ended.1.clone())
        };
        tokio::select! {
            biased;
            () = self.closed() => Err(FeedError::Closed),
            round = timeout(WAIT, round) => round
                .unwrap_or_else(|late| Err(Arc::new(sqlx::Error::Io(late.into()))))
                .map_err(FeedError::Unavailable),
        }
    }

    /// `None` after a failure. The statement has a task of its own, since a subscriber that is no
    /// longer polled would keep the connection from all others.
    pub(crate) async fn page(self: &Arc<Self>, topic: &str, after: i64) -> Option<Page> {
        let (reader, topic) = (Arc::clone(self), topic.to_owned());
        let (sender, page) = oneshot::channel();
        tokio::spawn(async move {
            let _turn = reader.catching_up.lock().await;
            if sender.is_closed() || reader.is_closed() {
                return;
            }
            // Boxed, so that the tasks in the queue are small.
            match Box::pin(reader.tables.page(&topic, after)).await {
                Ok(page) => _ = sender.send(page),
                Err(error) => {
                    tracing::debug!(feed = reader.name, %error, "a subscriber could not catch up");
                    sleep(RETRY).await;
                }
            }
        });
        tokio::select! {
            () = self.closed() => None,
            page = page => page.ok(),
        }
    }

    async fn run(self: Arc<Self>) {
        let pool = &self.tables.connection.pool;
        let listen = async {
            tokio::select! {
                () = DB::listen(pool, &self.name, &self.wake) => {}
                () = pool.close_event() => self.close(),
                () = self.closed() => {}
            }
        };
        tokio::join!(listen, self.read_until_closed());
        self.tables.connection.close().await;
    }

    /// No round is cut short: that could close the only connection to a database in memory.
    async fn read_until_closed(&self) {
        let mut next_sweep = Instant::now();
        while !self.is_closed() {
            let number = self.rounds_begun.fetch_add(1, SeqCst) + 1;
            let pause = match self.read().await {
                Ok((status, is_behind)) => {
                    self.last_round.send_modify(|last| *last = (number, Ok(())));
                    if Instant::now() >= next_sweep && !self.sweep(status).await {
                        next_sweep = Instant::now() + BETWEEN_SWEEPS;
                    }
                    if is_behind || Instant::now() >= next_sweep {
                        continue;
                    }
                    self.pause()
                }
                Err(error) if DB::is_busy(&error) => Duration::from_millis(1),
                Err(error) => {
                    if self.last_round.borrow().1.is_ok() && !self.is_closed() {
                        let advice = "it goes on trying. Feed::migrate creates them";
                        tracing::warn!(feed = self.name, %error, "a feed cannot read its tables: {advice}");
                    }
                    self.last_round
                        .send_modify(|last| *last = (number, Err(error.into())));
                    sleep(RETRY).await;
                    RETRY
                }
            };
            tokio::select! {
                () = self.wake.notified() => {}
                () = sleep(pause) => {}
                () = self.closed() => {}
            }
        }
    }

    fn pause(&self) -> Duration {
        let quiet = lock(&self.unwatched_publish).map_or(Duration::MAX, |at| at.elapsed());
        (quiet / 2)
            .max(Duration::from_millis(10))
            .min(self.settings().poll)
    }

    /// Also tells whether there is more to read at once.
    async fn read(&self) -> sqlx::Result<(Status, bool)> {
        let last = self.recent().status;
        let mut status = self.tables.status().await?;
        // The database has gone back in time, and would give the same positions to other entries.
        if last.is_some_and(|last| last.epoch == status.epoch && last.head > status.head) {
            self.tables.end_epoch(status.epoch).await?;
            status = self.tables.status().await?;
        }
        if status.has_pending {
            self.tables.give_positions().await?;
            status = self.tables.status().await?;
        }
        self.recent().note(status);
        let through = self.recent().through;
        if through < status.head {
            let entries = self.tables.between(through, status.head).await?;
            let mut recent = self.recent();
            if entries.is_empty() {
                recent.skip_to(status.head);
            }
            for (topic, entry) in entries {
                recent.add(topic, entry);
            }
        }
        let is_behind = status.has_pending || self.recent().through < status.head;
        Ok((status, is_behind))
    }

    /// Tells whether there may be more to remove.
    async fn sweep(&self, status: Status) -> bool {
        let retention = self.settings().retention;
        let outcome = self.tables.sweep(status, retention).await;
        outcome.unwrap_or_else(|error| {
            if !DB::is_busy(&error) {
                tracing::warn!(feed = self.name, %error, "a feed could not remove old entries");
            }
            false
        })
    }
}

/// Closes the reader when the last feed or subscription is dropped.
pub(crate) struct Owner<DB: Driver>(pub(crate) Arc<Reader<DB>>);

impl<DB: Driver> Drop for Owner<DB> {
    fn drop(&mut self) {
        self.0.close();
    }
}
