//! Workers that run on: their start, their schedules and their stop.

use std::sync::Arc;
use std::time::Duration;

use onion_jobs::{Attempt, Job, JobState, Queue, Workers};
use serde::{Deserialize, Serialize};
use sqlx::Pool;
use tokio::sync::Notify;

use crate::database::Db;
use crate::{
    Note, Outcome, enqueue, note, notes, open, states, status, until, workers, write_note,
};

on_both! {
    every_mistake_is_told_before_anything_starts,
    a_schedule_fires_once_on_three_servers,
    a_restart_makes_up_for_a_missed_time_once,
    the_stop_lets_a_job_finish,
    the_stop_puts_a_slow_job_back,
    the_cleaner_deletes_what_is_done_and_keeps_what_has_failed,
}

#[derive(Deserialize, Serialize)]
struct Tick;

impl Job for Tick {
    const NAME: &'static str = "tick";
}

async fn every_mistake_is_told_before_anything_starts<DB: Db>(pool: Pool<DB>) {
    let queue = Queue::new(pool).unwrap();
    let workers = (workers(&queue).add(write_note).add(write_note))
        .schedule("61 * * * *", note(""))
        .schedule("0 0 30 2 *", note(""))
        .schedule("CRON_TZ=Europe/Berlin 0 3 * * *", Tick)
        .concurrency(0);
    let server = async { panic!("the server has started") };
    let error = workers.run::<()>(server).await.unwrap_err().to_string();
    for mistake in [
        "two handlers are for \"note\"",
        "61 * * * *",
        "\"0 0 30 2 *\", never comes",
        "\"tick\" has a schedule, but no handler",
        "`concurrency`",
        "call `queue.migrate()`",
    ] {
        assert!(error.contains(mistake), "{mistake}: {error}");
    }
}

async fn a_schedule_fires_once_on_three_servers<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let began = std::time::Instant::now();
    let server = |name| {
        let workers = workers(&queue)
            .add(write_note)
            .schedule("@every 1s", note(name));
        workers.run(until(async || notes(&pool).await.len() >= 3))
    };
    tokio::try_join!(server("a"), server("b"), server("c")).unwrap();
    let jobs = DB::texts(&pool, "SELECT kind FROM river_job").await.len();
    // One is made up for at the start, and one can come in a fraction of a second.
    assert!(jobs as u64 <= began.elapsed().as_secs() + 2, "{jobs}");
    assert!(began.elapsed() > Duration::from_secs(1));
}

async fn a_restart_makes_up_for_a_missed_time_once<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let ago = |minutes: u64| {
        let time = riverqueue::jiff::Timestamp::now() - Duration::from_secs(minutes * 60);
        time.strftime("%M %H * * *").to_string()
    };
    let (missed, long_past) = (ago(1), ago(10));
    for (start, added) in [("first", 3), ("second", 4)] {
        let workers = (workers(&queue).add(write_note))
            .schedule(&missed, note("missed"))
            .schedule(&missed, note("missed too"))
            .schedule(&long_past, note("long past"))
            // Its text is new, so it fires in each start.
            .schedule(&format!("{}{missed}", "0".repeat(added)), note(start));
        let fired = until(async || notes(&pool).await.len() >= added);
        workers.run(fired).await.unwrap();
    }
    workers(&queue).add(write_note).run_due().await.unwrap();
    assert_eq!(
        notes(&pool).await,
        ["first", "missed", "missed too", "second"]
    );
}

async fn the_stop_lets_a_job_finish<DB: Db>(pool: Pool<DB>) {
    let (queue, started) = (open(&pool).await, Arc::new(Notify::new()));
    let workers = Workers::new(&queue, Arc::clone(&started)).add(async |_: Note, attempt| {
        attempt.state().notify_one();
        tokio::time::sleep(Duration::from_millis(200)).await;
        Outcome::Ok(())
    });
    let server = async {
        let id = enqueue(&queue, note("")).await;
        started.notified().await;
        id
    };
    let id = workers.run(server).await.unwrap();
    assert_eq!(states(&[status(&queue, id).await]), [(JobState::Done, 1)]);
}

async fn the_stop_puts_a_slow_job_back<DB: Db>(pool: Pool<DB>) {
    async fn hang(_: Note, attempt: Attempt<Arc<Notify>>) -> Outcome {
        attempt.state().notify_one();
        std::future::pending().await
    }

    let (queue, started) = (open(&pool).await, Arc::new(Notify::new()));
    let id = enqueue(&queue, note("")).await;
    let workers = Workers::new(&queue, Arc::clone(&started)).add(hang);
    let stopped = workers.stop_timeout(Duration::ZERO).run(started.notified());
    // In a task of its own, as an app may have it.
    fn sendable<F: Send>(future: F) -> F {
        future
    }
    sendable(stopped).await.unwrap();
    assert_eq!(
        states(&[status(&queue, id).await]),
        [(JobState::Waiting, 0)]
    );
}

async fn the_cleaner_deletes_what_is_done_and_keeps_what_has_failed<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let [done, failed] = [enqueue(&queue, Tick).await, enqueue(&queue, Tick).await];
    let end = |id, state| {
        format!("UPDATE river_job SET state = '{state}', finalized_at = created_at WHERE id = {id}")
    };
    DB::texts(&pool, &end(done, "completed")).await;
    DB::texts(&pool, &end(failed, "discarded")).await;
    DB::backdate(&pool, "finalized_at", 365 * 24 * 3600).await;
    let cleaned = until(async || queue.status(done).await.unwrap().is_none());
    workers(&queue).add(write_note).run(cleaned).await.unwrap();
    assert_eq!(status(&queue, failed).await.state, JobState::Failed);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn workers_outlast_a_crash_of_the_database_and_stop_while_it_is_down() {
    let cluster = testkit::Postgres::start();
    let pool = crate::database::postgres(&cluster).await;
    let (queue, started) = (open(&pool).await, Arc::new(Notify::new()));
    let workers = Workers::new(&queue, Arc::clone(&started)).add(async |_: Note, attempt| {
        attempt.state().notify_one();
        std::future::pending::<Outcome>().await
    });
    let server = async {
        cluster.crash_and_restart();
        enqueue(&queue, note("")).await;
        started.notified().await;
        cluster.stop();
        std::time::Instant::now()
    };
    let stopped = workers.stop_timeout(Duration::ZERO).run(server).await;
    let wait = stopped.unwrap().elapsed();
    assert!(wait < Duration::from_secs(20), "{wait:?}");
}
