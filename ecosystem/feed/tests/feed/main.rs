//! Feeds on a database of each test's own. Two `Feed`s of one name stand for two servers.

mod connections;
mod delivery;
mod http;
mod postgres;
mod proof;
mod retention;
mod stored;

use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use onion::Refusal;
use onion_feed::{Backend, Entry, Feed, FeedError, Subscription};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::{AssertSqlSafe, Pool, Postgres, Row, Sqlite};
use tempfile::TempDir;

/// With this interval, an entry arrives only if something wakes the reader.
const NEVER: Duration = Duration::from_secs(3600);

trait Db: Backend {
    /// The first column of each row.
    async fn run(pool: &Pool<Self>, sql: &str) -> Vec<i64>;
}

macro_rules! databases {
    ($($database:ty),*) => {$(
        impl Db for $database {
            async fn run(pool: &Pool<Self>, sql: &str) -> Vec<i64> {
                let rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch_all(pool).await;
                rows.unwrap().iter().map(|row| row.get(0)).collect()
            }
        }
    )*};
}

databases!(Postgres, Sqlite);

struct Site<DB: Db> {
    pool: Pool<DB>,
    url: String,
    cluster: Option<Arc<testkit::Postgres>>,
    _folder: Option<TempDir>,
}

async fn on_sqlite() -> Site<Sqlite> {
    let folder = tempfile::tempdir().unwrap();
    let url = format!("sqlite://{}/feed.db?mode=rwc", folder.path().display());
    let site = Site::at(url, None, Some(folder)).await;
    sqlx::query("PRAGMA journal_mode = WAL")
        .execute(&site.pool)
        .await
        .unwrap();
    site
}

async fn on_postgres() -> Site<Postgres> {
    let cluster = Arc::new(testkit::Postgres::start());
    Site::at(cluster.url(), Some(cluster), None).await
}

impl<DB: Db> Site<DB> {
    async fn at(
        url: String,
        cluster: Option<Arc<testkit::Postgres>>,
        _folder: Option<TempDir>,
    ) -> Self {
        Self {
            pool: Pool::connect(&url).await.unwrap(),
            url,
            cluster,
            _folder,
        }
    }

    async fn server<T>(&self) -> Feed<DB, T> {
        let feed = Feed::new(self.pool.clone(), "news");
        feed.migrate().await.unwrap();
        feed
    }

    async fn run(&self, sql: &str) -> Vec<i64> {
        DB::run(&self.pool, sql).await
    }

    /// Waits until `sql` gives `expected`.
    async fn until(&self, sql: &str, expected: i64) {
        soon(async {
            while self.run(sql).await != [expected] {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
        })
        .await;
    }

    /// In one transaction.
    async fn publish<T: Serialize>(
        &self,
        feed: &Feed<DB, T>,
        topic: &str,
        events: impl IntoIterator<Item = T>,
    ) {
        let mut tx = self.pool.begin().await.unwrap();
        for event in events {
            feed.publish(&mut tx, topic, &event).await.unwrap();
        }
        tx.commit().await.unwrap();
    }
}

async fn soon<T>(work: impl Future<Output = T>) -> T {
    let done = tokio::time::timeout(Duration::from_secs(60), work).await;
    done.expect("it has not happened in a minute")
}

async fn next<T>(entries: &mut Subscription<T>) -> Result<Entry<T>, FeedError> {
    soon(entries.next()).await.unwrap()
}

async fn take<T>(entries: &mut Subscription<T>, count: usize) -> Vec<T> {
    let events = entries.take(count).map(|entry| entry.unwrap().event);
    soon(events.collect()).await
}

async fn follow<DB: Db, T: DeserializeOwned + 'static>(
    feed: &Feed<DB, T>,
    topic: &str,
) -> Subscription<T> {
    feed.subscribe(topic, None).await.unwrap()
}

/// The status and the code that `?` gives.
fn refusal<T: std::fmt::Debug>(outcome: Result<T, FeedError>) -> String {
    let refusal = Refusal::from(outcome.unwrap_err());
    format!("{} {}", refusal.status().as_u16(), refusal.code())
}

macro_rules! on_both {
    ($($name:ident),* $(,)?) => {
        mod on_sqlite {$(
            #[tokio::test]
            async fn $name() {
                super::$name(crate::on_sqlite().await).await;
            }
        )*}

        mod on_postgres {$(
            #[tokio::test]
            #[ignore = "needs PostgreSQL"]
            async fn $name() {
                super::$name(crate::on_postgres().await).await;
            }
        )*}
    };
}

use on_both;
