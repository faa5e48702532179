//! The feed, and its options.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::Pool;

use crate::backend::Backend;
use crate::entry::Id;
use crate::error::{FeedError, LONGEST_TOPIC};
use crate::reader::{Owner, Reader, Settings};
use crate::subscription::Subscription;
use crate::tables::{self, Retention};
use crate::transaction::OpenTransaction;

const DEFAULTS: Settings = Settings {
    retention: Retention {
        age: Duration::from_secs(24 * 60 * 60),
        entries: 1_000_000,
    },
    poll: Duration::from_millis(250),
};

/// Events of type `T`, which subscribers get if and only if their transaction commits.
///
/// Make one for each name, and clone it: clones share their options, their reader and its connections.
pub struct Feed<DB: Backend, T> {
    owner: Arc<Owner<DB>>,
    event: PhantomData<fn(T) -> T>,
}

impl<DB: Backend, T> Feed<DB, T> {
    /// The feed of that name in `pool`'s database. It connects at its first use.
    pub fn new(pool: Pool<DB>, name: impl Into<String>) -> Self {
        let reader = Reader::new(pool, name.into(), DEFAULTS);
        Self {
            owner: Arc::new(Owner(Arc::new(reader))),
            event: PhantomData,
        }
    }

    /// For how long an entry is kept: 24 hours.
    #[must_use]
    pub fn keep_for(self, age: Duration) -> Self {
        self.reader().settings().retention.age = age;
        self
    }

    /// How many entries are kept, of all topics together: a million.
    #[must_use]
    pub fn keep_at_most(self, entries: u64) -> Self {
        self.reader().settings().retention.entries = entries;
        self
    }

    /// How often the server looks for entries that nothing has told it of: every 250 ms.
    #[must_use]
    pub fn poll_every(self, interval: Duration) -> Self {
        self.reader().settings().poll = interval.max(Duration::from_millis(1));
        self
    }

    /// Creates the tables, unless they are there. Call it at each start, beside your own migrations.
    /// If all is there it runs no DDL, so it waits for no write and needs no right to create.
    ///
    /// # Errors
    ///
    /// If the database refuses, or the feed cannot connect to it.
    pub async fn migrate(&self) -> Result<(), FeedError> {
        tables::create(&self.reader().tables.connection.pool).await?;
        self.reader().refresh().await
    }

    /// Adds `event` to `topic`, with one statement in `tx`. Subscribers get it once that commits.
    ///
    /// Publish after the write that the event tells of. That row's lock then keeps its events in order.
    ///
    /// # Errors
    ///
    /// If the topic is invalid, the event has no JSON, or the statement fails. A request's `Tx` then
    /// stores nothing, even if the error is ignored.
    pub async fn publish(
        &self,
        tx: &mut impl OpenTransaction<DB>,
        topic: &str,
        event: &T,
    ) -> Result<(), FeedError>
    where
        T: Serialize,
    {
        let (reader, json) = (self.reader(), serde_json::to_string(event));
        let insert = async {
            check(topic)?;
            let json = json.map_err(|error| sqlx::Error::Encode(error.into()))?;
            Ok::<_, FeedError>(DB::insert(tx.executor(), [&reader.name, topic, &json]).await?)
        };
        insert.await.inspect_err(|_| tx.veto())?;
        reader.start();
        if !tx.wake_after_commit(&reader.wake) {
            reader.expect_commit();
        }
        Ok(())
    }

    /// The entries of `topic` after the one with the id `last`. With none, those that commit from now on.
    ///
    /// While the database is away it waits 5 seconds at most, and then gives a stream all the same.
    /// An id that turns out to be wrong is then that stream's first item.
    ///
    /// # Errors
    ///
    /// If the topic or the id is invalid, the id is unknown or has expired, or the feed is closed.
    /// Without an id, also if this server has never reached the tables.
    pub async fn subscribe(
        &self,
        topic: &str,
        last: Option<&str>,
    ) -> Result<Subscription<T>, FeedError>
    where
        T: DeserializeOwned + 'static,
    {
        check(topic)?;
        let last = last.map(|text| Id::parse(text).ok_or(FeedError::InvalidId));
        Subscription::open(Arc::clone(&self.owner), topic, last.transpose()?).await
    }

    /// Ends this server's subscriptions with [`FeedError::Closed`], and closes the feed's connections.
    /// So does closing the pool. Publishing goes on working.
    ///
    /// Call it when a plain axum server begins to shut down, or that waits for ever. fs-router's
    /// server ends its event streams by itself.
    pub fn close(&self) {
        self.reader().close();
    }

    fn reader(&self) -> &Arc<Reader<DB>> {
        &self.owner.0
    }
}

fn check(topic: &str) -> Result<(), FeedError> {
    let is_valid = topic.len() <= LONGEST_TOPIC && !topic.contains('\0');
    is_valid.then_some(()).ok_or(FeedError::InvalidTopic)
}

impl<DB: Backend, T> Clone for Feed<DB, T> {
    fn clone(&self) -> Self {
        Self {
            owner: Arc::clone(&self.owner),
            event: PhantomData,
        }
    }
}

impl<DB: Backend, T> fmt::Debug for Feed<DB, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Feed")
            .field("name", &self.reader().name)
            .field("settings", &*self.reader().settings())
            .finish_non_exhaustive()
    }
}
