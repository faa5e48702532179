//! PostgreSQL, where transactions commit in any order. An entry waits in a table of its own, and
//! gets its position from whichever server first sees it committed.

use std::time::Duration;

use futures_util::future::BoxFuture;
use sqlx::postgres::{PgConnectOptions, PgListener, PgRow};
use sqlx::{AssertSqlSafe, ConnectOptions, Executor, PgConnection, PgPool, Postgres, Row};
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use super::{Backend, Driver, beside};

const CHANNEL: &str = "feed_entries_v1";
/// After so long without a notification, the listener tests its connection.
const SILENCE: Duration = Duration::from_secs(20);

impl Backend for Postgres {}

impl Driver for Postgres {
    const EXISTS: &str = "SELECT 1 WHERE to_regclass('feed_topics_v1') IS NOT NULL";
    // Two servers may start at once, and `IF NOT EXISTS` does not allow for that.
    const CREATE: &str = concat!(
        "SELECT pg_advisory_xact_lock(hashtext('feeds_v1'));",
        include_str!("postgres.sql")
    );
    const NOW: &str = "floor(extract(epoch FROM now()))::bigint";
    const RANDOM: &str = "floor(random() * 2147483648)::bigint";
    const PATIENCE: Duration = Duration::from_secs(10);

    fn executor(connection: &mut PgConnection) -> impl Executor<'_, Database = Self> {
        connection
    }

    fn number(row: &PgRow, column: usize) -> sqlx::Result<i64> {
        row.try_get_unchecked(column)
    }

    fn text(row: &PgRow, column: usize) -> sqlx::Result<&str> {
        row.try_get(column)
    }

    fn from_hex(hex: &str) -> String {
        format!("convert_from(decode('{hex}', 'hex'), 'UTF8')")
    }

    fn insert<'e>(
        executor: impl Executor<'e, Database = Self> + 'e,
        [feed, topic, event]: [&'e str; 3],
    ) -> BoxFuture<'e, sqlx::Result<()>> {
        let sql = "INSERT INTO feed_pending_v1 (feed, topic, event) VALUES ($1, $2, $3)";
        let query = sqlx::query(sql).bind(feed).bind(topic).bind(event);
        Box::pin(async { query.execute(executor).await.map(drop) })
    }

    /// One message is one transaction, which the database finishes by itself. So a server that
    /// freezes holds no lock, and PgBouncer cannot part the statements.
    fn write(connection: &mut PgConnection, sql: String) -> BoxFuture<'_, sqlx::Result<()>> {
        // Each statement has to see what was committed while an earlier one waited for its lock,
        // and a crash must not take back a position that a subscriber has seen.
        let sql = format!(
            "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL synchronous_commit = on;
            SET LOCAL lock_timeout = '8s'; {sql}"
        );
        Box::pin(async { connection.execute(AssertSqlSafe(sql)).await.map(drop) })
    }

    /// The lock lasts until the commit, so positions become visible in their order.
    fn positioning(feed: &str, head: &str) -> Option<[String; 2]> {
        let pending = format!("SELECT id FROM feed_pending_v1 WHERE feed = {feed}");
        let statements = format!(
            "SELECT pg_advisory_xact_lock(hashtext('{CHANNEL}'), hashtext({feed}));
            WITH moved AS (
                DELETE FROM feed_pending_v1
                WHERE feed = {feed} AND id = ANY (ARRAY ({pending} ORDER BY id LIMIT 1000))
                RETURNING *
            )
            INSERT INTO feed_entries_v1 (feed, position, topic, event, added_at)
            SELECT feed, {head} + row_number() OVER (ORDER BY id), topic, event, {now} FROM moved;
            SELECT pg_notify('{CHANNEL}', {feed})",
            now = Self::NOW
        );
        Some([format!("EXISTS ({pending})"), statements])
    }

    fn options(pool: &PgPool) -> Option<PgConnectOptions> {
        Some(PgConnectOptions::clone(&pool.connect_options()).disable_statement_logging())
    }

    fn listen<'a>(pool: &'a PgPool, feed: &'a str, wake: &'a Notify) -> BoxFuture<'a, ()> {
        Box::pin(async move {
            loop {
                let error = listen_until_lost(pool, feed, wake).await.err();
                tracing::debug!(feed, ?error, "the feed's listener has lost its connection");
                sleep(Duration::from_secs(1)).await;
            }
        })
    }
}

async fn listen_until_lost(
    pool: &PgPool,
    feed: &str,
    wake: &Notify,
) -> Result<(), sqlx::error::BoxDynError> {
    let mut listener = PgListener::connect_with(&beside(pool).ok_or("no pool")?).await?;
    listener.eager_reconnect(false);
    timeout(Postgres::PATIENCE, listener.listen(CHANNEL)).await??;
    // For what was added while nobody listened.
    wake.notify_one();
    loop {
        match timeout(SILENCE, listener.try_recv()).await {
            Ok(heard) => match heard? {
                Some(notification) if notification.payload() == feed => wake.notify_one(),
                Some(_) => {}
                None => return Ok(()),
            },
            Err(_) => _ = timeout(Postgres::PATIENCE, listener.execute("SELECT 1")).await??,
        }
    }
}
