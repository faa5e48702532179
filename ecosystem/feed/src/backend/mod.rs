//! What differs between the databases.

#[cfg(feature = "postgres")]
mod postgres;
#[cfg(feature = "sqlite")]
mod sqlite;

use std::time::Duration;

use futures_util::future::BoxFuture;
use sqlx::{Connection, Database, Executor, Pool};
use tokio::sync::Notify;

/// A database that a feed runs on: `Postgres` with the feature `postgres`, or `Sqlite` with `sqlite`.
#[diagnostic::on_unimplemented(
    message = "a feed cannot run on `{Self}`",
    note = "name `Postgres` or `Sqlite`, and turn on tower-onion-feed's feature `postgres` or `sqlite`"
)]
pub trait Backend: Driver {}

pub(crate) type Options<DB> = <<DB as Database>::Connection as Connection>::Options;

pub trait Driver: Database {
    /// Gives a row if the tables are there.
    const EXISTS: &str;
    const CREATE: &str;
    /// Expressions, for seconds since 1970 and for 31 random bits.
    const NOW: &str;
    const RANDOM: &str;
    /// How long a statement gets before its connection counts as dead.
    const PATIENCE: Duration;

    fn executor(connection: &mut Self::Connection) -> impl Executor<'_, Database = Self>;

    fn number(row: &Self::Row, column: usize) -> sqlx::Result<i64>;

    fn text(row: &Self::Row, column: usize) -> sqlx::Result<&str>;

    /// An expression for the text whose bytes are `hex`.
    fn from_hex(hex: &str) -> String;

    /// Runs the one statement that publishes.
    fn insert<'e>(
        executor: impl Executor<'e, Database = Self> + 'e,
        feed_topic_event: [&'e str; 3],
    ) -> BoxFuture<'e, sqlx::Result<()>>;

    /// Runs several statements as one transaction.
    fn write(connection: &mut Self::Connection, sql: String) -> BoxFuture<'_, sqlx::Result<()>>;

    /// A condition that holds if committed entries of `feed` have no position yet, and the
    /// statements that give them one after `head`. `None` if an entry has its position at once.
    fn positioning(feed: &str, head: &str) -> Option<[String; 2]>;

    /// The options of a connection of the feed's own. `None` if it would not see the same data.
    fn options(pool: &Pool<Self>) -> Option<Options<Self>>;

    /// Whether a statement has only met another's lock.
    fn is_busy(_: &sqlx::Error) -> bool {
        false
    }

    /// Notifies `wake` when another server may have added to `feed`. It never ends.
    fn listen<'a>(_pool: &'a Pool<Self>, _feed: &'a str, _wake: &'a Notify) -> BoxFuture<'a, ()> {
        Box::pin(std::future::pending())
    }
}

/// A pool of one connection, beside the app's but with its hooks, which may set a schema or a role.
///
/// Requests hold the app's connections while they wait in `subscribe`, so the feed cannot use those.
pub(crate) fn beside<DB: Driver>(pool: &Pool<DB>) -> Option<Pool<DB>> {
    let limits = pool.options().clone().min_connections(0).max_connections(1);
    let limits = limits.acquire_timeout(Duration::from_secs(3));
    Some(limits.connect_lazy_with(DB::options(pool)?))
}
