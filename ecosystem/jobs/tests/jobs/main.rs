//! Each behaviour is a function of a pool, which runs on SQLite and, in an ignored test, on PostgreSQL.

/// Makes tests of such functions.
macro_rules! on_both {
    ($($behaviour:ident),* $(,)?) => {
        mod on_sqlite {
            $(#[tokio::test]
            async fn $behaviour() {
                let folder = tempfile::tempdir().unwrap();
                super::$behaviour(crate::database::sqlite(folder.path()).await).await;
            })*
        }

        #[tokio::test]
        #[ignore = "needs PostgreSQL"]
        async fn on_postgres() {
            let cluster = testkit::Postgres::start();
            $(
                println!("{}", stringify!($behaviour));
                $behaviour(crate::database::postgres(&cluster).await).await;
            )*
        }
    };
}

mod attempts;
mod database;
mod enqueuing;
mod format;
mod releases;
mod running;

use std::time::Duration;

use axum::BoxError;
use onion_jobs::{Attempt, Job, JobState, Queue, Status, Workers};
use serde::{Deserialize, Serialize};
use sqlx::Pool;

use crate::database::Db;

type Outcome = Result<(), BoxError>;

#[derive(Deserialize, Serialize)]
struct Note {
    text: String,
}

impl Job for Note {
    const NAME: &'static str = "note";
}

fn note(text: &str) -> Note {
    let text = text.to_owned();
    Note { text }
}

/// A queue, beside the table `notes`.
async fn open<DB: Db>(pool: &Pool<DB>) -> Queue<DB> {
    let queue = Queue::new(pool.clone()).unwrap();
    queue.migrate().await.unwrap();
    DB::texts(pool, "CREATE TABLE notes (text TEXT)").await;
    queue
}

async fn notes<DB: Db>(pool: &Pool<DB>) -> Vec<String> {
    DB::texts(pool, "SELECT text FROM notes ORDER BY text").await
}

async fn write_note<DB: Db>(job: Note, attempt: Attempt<Queue<DB>>) -> Outcome {
    let mut tx = attempt.state().begin().await?;
    DB::note(&mut tx, &job.text).await?;
    Ok(attempt.commit(tx).await?)
}

fn workers<DB: Db>(queue: &Queue<DB>) -> Workers<DB, Queue<DB>> {
    Workers::new(queue, queue.clone())
}

async fn enqueue<DB: Db>(queue: &Queue<DB>, job: impl Job) -> i64 {
    let mut tx = queue.begin().await.unwrap();
    let id = queue.enqueue(&mut tx, job).await.unwrap();
    tx.commit().await.unwrap();
    id
}

async fn status<DB: Db>(queue: &Queue<DB>, id: i64) -> Status {
    queue.status(id).await.unwrap().unwrap()
}

fn states(jobs: &[Status]) -> Vec<(JobState, u32)> {
    jobs.iter().map(|job| (job.state, job.attempts)).collect()
}

/// Waits for what workers do in their own time.
async fn until(is_so: impl AsyncFn() -> bool) {
    let wait = async {
        while !is_so().await {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    let outcome = tokio::time::timeout(Duration::from_secs(60), wait).await;
    outcome.expect("it has not come about");
}
