//! What the tests do on either database.

use std::path::Path;

use axum::Router;
use futures_util::future::BoxFuture;
use onion_jobs::Backend;
use onion_transaction::{Transactions, Tx};
use riverqueue::migrate::{Direction, MigrateOpts, PostgresMigrator, SqliteMigrator};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{AssertSqlSafe, Executor, PgPool, Pool, Postgres, Row, Sqlite, SqlitePool};

type Written<'a> = BoxFuture<'a, sqlx::Result<()>>;

const NOTE: &str = "INSERT INTO notes VALUES ($1)";

pub trait Db: Backend {
    /// Runs `sql`, and gives the first column.
    async fn texts(pool: &Pool<Self>, sql: &str) -> Vec<String>;

    fn note<'a>(tx: &'a mut sqlx::Transaction<'_, Self>, text: &'a str) -> Written<'a>;

    fn note_in_request<'a>(tx: &'a mut Tx<Self>, text: &'a str) -> Written<'a>;

    fn with_transactions(routes: Router, pool: &Pool<Self>) -> Router;

    /// Makes the tables as that version of River's schema has them.
    async fn migrate_to(pool: &Pool<Self>, version: i64);

    fn choose<T>(postgres: T, sqlite: T) -> T {
        if Self::NAME == "SQLite" {
            sqlite
        } else {
            postgres
        }
    }

    /// Moves a time of every job into the past.
    async fn backdate(pool: &Pool<Self>, column: &str, seconds: u32) {
        let time = Self::choose(
            format!("{column} - interval '{seconds} s'"),
            format!("datetime({column}, 'subsec', '-{seconds} seconds')"),
        );
        Self::texts(pool, &format!("UPDATE river_job SET {column} = {time}")).await;
    }
}

macro_rules! db {
    ($($database:ty: $migrator:ty),*) => {$(
        impl Db for $database {
            async fn texts(pool: &Pool<Self>, sql: &str) -> Vec<String> {
                let rows = pool.fetch_all(AssertSqlSafe(sql)).await.unwrap();
                rows.iter().map(|row| row.get(0)).collect()
            }

            fn note<'a>(tx: &'a mut sqlx::Transaction<'_, Self>, text: &'a str) -> Written<'a> {
                let insert = sqlx::query(NOTE).bind(text).execute(&mut **tx);
                Box::pin(async { insert.await.map(drop) })
            }

            fn note_in_request<'a>(tx: &'a mut Tx<Self>, text: &'a str) -> Written<'a> {
                let insert = sqlx::query(NOTE).bind(text).execute(tx);
                Box::pin(async { insert.await.map(drop) })
            }

            async fn migrate_to(pool: &Pool<Self>, version: i64) {
                let options = MigrateOpts::new().with_target_version(version);
                <$migrator>::new(pool.clone()).migrate(Direction::Up, options).await.unwrap();
            }

            fn with_transactions(routes: Router, pool: &Pool<Self>) -> Router {
                routes.layer(Transactions::new(pool.clone()))
            }
        }
    )*};
}

db!(Postgres: PostgresMigrator, Sqlite: SqliteMigrator);

pub async fn sqlite(folder: &Path) -> SqlitePool {
    let options = SqliteConnectOptions::new()
        .filename(folder.join("jobs.db"))
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Off);
    SqlitePool::connect_with(options).await.unwrap()
}

/// A pool on the cluster's database, which it empties.
pub async fn postgres(cluster: &testkit::Postgres) -> PgPool {
    let pool = PgPool::connect(&cluster.url()).await.unwrap();
    Postgres::texts(&pool, "DROP SCHEMA public CASCADE; CREATE SCHEMA public").await;
    pool
}
