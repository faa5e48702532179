//! Attempts that fail, and attempts that are lost.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use onion_jobs::{Attempt, Job, JobState, Workers};
use serde::{Deserialize, Serialize};
use sqlx::Pool;
use tokio::sync::Barrier;

use crate::database::Db;
use crate::{Note, Outcome, enqueue, note, notes, open, states, status, workers, write_note};

on_both! {
    an_error_a_panic_and_the_time_limit_each_fail_an_attempt,
    a_failed_attempt_is_followed_after_a_growing_wait,
    a_job_that_has_failed_for_good_is_listed_and_tried_again,
    a_killed_workers_job_runs_again_after_two_minutes,
    a_job_within_a_long_time_limit_is_not_rescued,
    two_attempts_at_once_commit_once,
}

#[derive(Deserialize, Serialize)]
enum Trouble {
    Error(String),
    Panic,
    Hang,
}

impl Job for Trouble {
    const NAME: &'static str = "trouble";
    const ATTEMPTS: u16 = 3;
    const TIME_LIMIT: Duration = Duration::from_millis(20);

    fn back_off(_: u32) -> Option<Duration> {
        Some(Duration::ZERO)
    }
}

async fn trouble<S>(job: Trouble, attempt: Attempt<S>) -> Outcome {
    match job {
        Trouble::Error(_) if attempt.number() > 3 => Ok(()),
        Trouble::Error(text) => Err(text.replace('0', "\0").into()),
        Trouble::Panic => panic!("attempt {}", attempt.number()),
        Trouble::Hang => std::future::pending().await,
    }
}

#[derive(Deserialize, Serialize)]
struct Long;

impl Job for Long {
    const NAME: &'static str = "long";
    const ATTEMPTS: u16 = 1;
    const TIME_LIMIT: Duration = Duration::from_secs(7200);
}

async fn an_error_a_panic_and_the_time_limit_each_fail_an_attempt<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    for job in [Trouble::Error("a0b".into()), Trouble::Panic, Trouble::Hang] {
        enqueue(&queue, job).await;
    }
    let ran = workers(&queue).add(trouble).run_due().await.unwrap();
    assert_eq!(states(&ran), [(JobState::Failed, 3); 3]);
    assert_eq!(
        Vec::from_iter(ran.into_iter().filter_map(|job| job.error)),
        [
            "a\u{fffd}b",
            "the handler panicked: attempt 3",
            "the time limit of 20ms has passed"
        ]
    );
}

async fn a_failed_attempt_is_followed_after_a_growing_wait<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let seen = Arc::new(Mutex::new(Vec::new()));
    let workers = Workers::new(&queue, Arc::clone(&seen)).add(async |_: Note, attempt| {
        attempt
            .state()
            .lock()
            .unwrap()
            .push((attempt.number(), attempt.key()));
        Err("no")
    });
    enqueue(&queue, note("")).await;
    for (seconds, runs) in [(0, 1), (2, 1), (18, 1), (18, 0), (72, 1)] {
        DB::backdate(&pool, "scheduled_at", seconds).await;
        assert_eq!(workers.run_due().await.unwrap().len(), runs, "{seconds}");
    }
    let seen = seen.lock().unwrap();
    assert_eq!(
        *seen,
        [1, 2, 3, 4].map(|number| (number, seen[0].1.clone()))
    );
}

async fn a_job_that_has_failed_for_good_is_listed_and_tried_again<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let older = enqueue(&queue, Trouble::Error("older".into())).await;
    let newer = enqueue(&queue, Trouble::Error("newer".into())).await;
    let workers = workers(&queue).add(trouble);
    workers.run_due().await.unwrap();
    let failed = async |before| {
        let jobs = queue.failed(before).await.unwrap();
        Vec::from_iter(jobs.into_iter().filter_map(|job| job.error))
    };
    assert_eq!(failed(None).await, ["newer", "older"]);
    assert_eq!(failed(Some(newer)).await, ["older"]);

    assert!(queue.retry(older).await.unwrap());
    assert_eq!(
        states(&workers.run_due().await.unwrap()),
        [(JobState::Done, 4)]
    );
    assert!(!queue.retry(older).await.unwrap());
    assert!(queue.delete(newer).await.unwrap());
    assert!(!queue.delete(newer).await.unwrap());
    assert!(failed(None).await.is_empty());
}

/// Leaves every job as a worker does that is killed in its first attempt.
async fn kill<DB: Db>(pool: &Pool<DB>) {
    let claim = "UPDATE river_job SET state = 'running', attempt = 1, attempted_at = scheduled_at";
    DB::texts(pool, claim).await;
}

async fn a_killed_workers_job_runs_again_after_two_minutes<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    enqueue(&queue, note("again")).await;
    kill(&pool).await;
    let workers = workers(&queue).add(write_note);
    DB::backdate(&pool, "attempted_at", 70).await;
    assert!(workers.run_due().await.unwrap().is_empty());

    DB::backdate(&pool, "attempted_at", 51).await;
    // A release that does not know the job leaves it alone.
    crate::workers(&queue).add(trouble).run_due().await.unwrap();
    let ran = workers.run_due().await.unwrap();
    assert_eq!(states(&ran), [(JobState::Done, 2)]);
    assert_eq!(ran[0].error.as_deref(), Some("its worker was lost"));
}

async fn a_job_within_a_long_time_limit_is_not_rescued<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let id = enqueue(&queue, Long).await;
    kill(&pool).await;
    let workers = workers(&queue).add(async |_: Long, _| Outcome::Ok(()));
    for (seconds, state) in [(7200, JobState::Running), (61, JobState::Failed)] {
        DB::backdate(&pool, "attempted_at", seconds).await;
        workers.run_due().await.unwrap();
        assert_eq!(status(&queue, id).await.state, state);
    }
}

async fn two_attempts_at_once_commit_once<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let id = enqueue(&queue, note("once")).await;
    let [started, both] = [(); 2].map(|()| Arc::new(Barrier::new(2)));
    let (first, errors) = (Arc::clone(&started), Arc::new(Mutex::new(Vec::new())));
    let seen = Arc::clone(&errors);
    let workers = workers(&queue).add(move |job: Note, attempt| {
        let (first, both, seen) = (Arc::clone(&first), Arc::clone(&both), Arc::clone(&seen));
        async move {
            if attempt.number() == 1 {
                first.wait().await;
            }
            both.wait().await;
            let outcome = write_note(job, attempt).await;
            outcome.inspect_err(|error| seen.lock().unwrap().push(error.to_string()))
        }
    });
    let second = async {
        started.wait().await;
        DB::backdate(&pool, "attempted_at", 121).await;
        workers.run_due().await
    };
    tokio::try_join!(workers.run_due(), second).unwrap();

    assert_eq!(notes(&pool).await, ["once"]);
    assert_eq!(states(&[status(&queue, id).await]), [(JobState::Done, 2)]);
    let errors = errors.lock().unwrap();
    assert!(
        matches!(&errors[..], [error] if error.contains("rolled back")),
        "{errors:?}"
    );
}
