//! SQLite, which has one writer at a time. Entries commit in the order in which they are written,
//! so each gets its position at once.

use std::time::Duration;

use futures_util::future::BoxFuture;
use sqlx::sqlite::{SqliteConnectOptions, SqliteRow};
use sqlx::{
    AssertSqlSafe, ConnectOptions, Connection, Executor, Row, Sqlite, SqliteConnection, SqlitePool,
};

use super::{Backend, Driver};

const SQLITE_BUSY: u32 = 5;

impl Backend for Sqlite {}

impl Driver for Sqlite {
    const EXISTS: &str = "SELECT 1 FROM sqlite_master WHERE name = 'feed_topics_v1'";
    const CREATE: &str = include_str!("sqlite.sql");
    const NOW: &str = "unixepoch()";
    const RANDOM: &str = "random() & 2147483647";
    const PATIENCE: Duration = Duration::MAX;

    fn executor(connection: &mut SqliteConnection) -> impl Executor<'_, Database = Self> {
        connection
    }

    fn number(row: &SqliteRow, column: usize) -> sqlx::Result<i64> {
        row.try_get(column)
    }

    fn text(row: &SqliteRow, column: usize) -> sqlx::Result<&str> {
        row.try_get(column)
    }

    fn from_hex(hex: &str) -> String {
        format!("CAST(x'{hex}' AS TEXT)")
    }

    fn insert<'e>(
        executor: impl Executor<'e, Database = Self> + 'e,
        [feed, topic, event]: [&'e str; 3],
    ) -> BoxFuture<'e, sqlx::Result<()>> {
        let sql = "INSERT INTO feed_entries_v1 (feed, topic, event, added_at, position)
            VALUES ($1, $2, $3, unixepoch(), 1 + coalesce(
                (SELECT max(position) FROM feed_entries_v1 WHERE feed = $1),
                (SELECT removed FROM feeds_v1 WHERE name = $1),
                0))";
        let query = sqlx::query(sql).bind(feed).bind(topic).bind(event);
        Box::pin(async { query.execute(executor).await.map(drop) })
    }

    fn write(connection: &mut SqliteConnection, sql: String) -> BoxFuture<'_, sqlx::Result<()>> {
        Box::pin(async {
            let mut tx = connection.begin_with("BEGIN IMMEDIATE").await?;
            tx.execute(AssertSqlSafe(sql)).await?;
            tx.commit().await
        })
    }

    fn positioning(_: &str, _: &str) -> Option<[String; 2]> {
        None
    }

    fn options(pool: &SqlitePool) -> Option<SqliteConnectOptions> {
        let options = SqliteConnectOptions::clone(&pool.connect_options());
        let is_private = matches!(options.get_filename().to_str(), Some("" | ":memory:"));
        // While the removal of old entries waits for a writer, subscribers get nothing.
        let options = options.busy_timeout(Duration::from_millis(50));
        (!is_private).then(|| options.disable_statement_logging())
    }

    fn is_busy(error: &sqlx::Error) -> bool {
        let code = error.as_database_error().and_then(|error| error.code());
        let code = code.and_then(|code| code.parse::<u32>().ok());
        code.is_some_and(|code| code & 0xff == SQLITE_BUSY)
    }
}
