//! A job and the transaction that it is enqueued in.

use std::time::Duration;

use axum::Router;
use axum::extract::Path;
use axum::routing::post;
use onion::Refusal;
use onion::http::StatusCode;
use onion_jobs::{Attempt, Job, JobState, Queue, QueueError};
use onion_transaction::Tx;
use serde::{Deserialize, Serialize};
use sqlx::Pool;

use crate::database::Db;
use crate::{Outcome, enqueue, note, notes, open, states, status, workers, write_note};

on_both! {
    a_job_runs_only_if_its_request_commits,
    a_failed_enqueue_keeps_a_request_from_committing,
    a_failed_enqueue_keeps_a_plain_transaction_from_committing,
    a_job_enqueues_in_its_own_transaction,
    a_delayed_job_waits_for_its_time,
    a_unique_key_is_held_until_the_job_has_ended,
    a_status_is_shown_to_its_owner_alone,
}

#[derive(Deserialize, Serialize)]
struct Measure(f64);

impl Job for Measure {
    const NAME: &'static str = "measure";
}

#[derive(Deserialize, Serialize)]
struct Export {
    tenant: String,
    year: u32,
}

impl Job for Export {
    const NAME: &'static str = "export";
    const ATTEMPTS: u16 = 2;

    fn unique_key(&self) -> Option<String> {
        Some(self.year.to_string())
    }

    fn owner(&self) -> Option<String> {
        Some(self.tenant.clone())
    }
}

fn export(tenant: &str, year: u32) -> Export {
    let tenant = tenant.to_owned();
    Export { tenant, year }
}

/// It writes a note, enqueues, and answers with the status in its path, whatever `enqueue` has said.
fn app<DB: Db>(queue: &Queue<DB>, pool: &Pool<DB>) -> Router {
    let queue = queue.clone();
    let write = async move |Path(then): Path<String>, mut tx: Tx<DB>| {
        DB::note_in_request(&mut tx, "request").await?;
        match then.as_str() {
            "nan" => _ = queue.enqueue(&mut tx, Measure(f64::NAN)).await,
            "nul" => _ = queue.enqueue(&mut tx, note("\0")).await?,
            _ => _ = queue.enqueue(&mut tx, note(&then)).await,
        }
        Ok::<_, Refusal>(then.parse().unwrap_or(StatusCode::OK))
    };
    DB::with_transactions(Router::new().route("/{then}", post(write)), pool)
}

async fn send(app: &Router, path: &str) -> testkit::Reply {
    testkit::request("POST", path).send(app).await
}

async fn a_job_runs_only_if_its_request_commits<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let app = app(&queue, &pool);
    assert_eq!(send(&app, "/201").await.status, 201);
    assert_eq!(send(&app, "/409").await.status, 409);

    let ran = workers(&queue).add(write_note).run_due().await.unwrap();
    assert_eq!(states(&ran), [(JobState::Done, 1)]);
    assert_eq!(notes(&pool).await, ["201", "request"]);
    assert_eq!(send(&app, "/nul").await.status, DB::choose(400, 200));
}

async fn a_failed_enqueue_keeps_a_request_from_committing<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let app = app(&queue, &pool);
    let reply = send(&app, "/nan").await;
    assert_eq!(reply.status, 500);
    assert!(reply.cause().contains("could not be enqueued"));
    DB::texts(&pool, "DROP TABLE river_job").await;
    assert_eq!(send(&app, "/200").await.status, 500);
    assert!(notes(&pool).await.is_empty());
}

async fn a_failed_enqueue_keeps_a_plain_transaction_from_committing<DB: Db>(pool: Pool<DB>) {
    let pool = pool
        .options()
        .clone()
        .max_connections(1)
        .connect_lazy_with((*pool.connect_options()).clone());
    let queue = open(&pool).await;
    for commits in [true, false] {
        let mut tx = queue.begin().await.unwrap();
        DB::note(&mut tx, "lost").await.unwrap();
        let outcome = queue.enqueue(&mut tx, Measure(f64::NAN)).await;
        assert!(matches!(outcome, Err(QueueError::Fields { .. })));
        _ = match commits {
            true => tx.commit().await,
            false => tx.rollback().await,
        };
        // The connection is as good as before.
        let mut tx = queue.begin().await.unwrap();
        DB::note(&mut tx, "next").await.unwrap();
        tx.commit().await.unwrap();
    }
    assert_eq!(notes(&pool).await, ["next", "next"]);
}

async fn a_job_enqueues_in_its_own_transaction<DB: Db>(pool: Pool<DB>) {
    async fn measure<DB: Db>(job: Measure, attempt: Attempt<Queue<DB>>) -> Outcome {
        let (queue, text) = (attempt.state(), job.0.to_string());
        let mut tx = queue.begin().await?;
        queue.enqueue(&mut tx, note(&text)).await?;
        assert!(job.0 > 0.0);
        Ok(attempt.commit(tx).await?)
    }

    let queue = open(&pool).await;
    enqueue(&queue, Measure(1.5)).await;
    enqueue(&queue, Measure(-1.0)).await;
    let workers = workers(&queue).add(measure).add(write_note);
    assert_eq!(workers.run_due().await.unwrap().len(), 3);
    assert_eq!(notes(&pool).await, ["1.5"]);
}

async fn a_delayed_job_waits_for_its_time<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let mut tx = queue.begin().await.unwrap();
    for (delay, text) in [
        (Duration::from_secs(3600), "hour"),
        (Duration::MAX, "never"),
    ] {
        queue
            .enqueue_after(&mut tx, delay, note(text))
            .await
            .unwrap();
    }
    tx.commit().await.unwrap();

    let workers = workers(&queue).add(write_note);
    DB::backdate(&pool, "scheduled_at", 3400).await;
    assert!(workers.run_due().await.unwrap().is_empty());
    DB::backdate(&pool, "scheduled_at", 201).await;
    workers.run_due().await.unwrap();
    assert_eq!(notes(&pool).await, ["hour"]);
}

async fn a_unique_key_is_held_until_the_job_has_ended<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let first = enqueue(&queue, export("a", 1)).await;
    assert_eq!(enqueue(&queue, export("a", 1)).await, first);
    let other_tenant = enqueue(&queue, export("b", 1)).await;
    let other_year = enqueue(&queue, export("a", 2)).await;
    assert!(first < other_tenant && other_tenant < other_year);

    let workers = workers(&queue).add(async |job: Export, _| match job.year {
        1 => Ok(()),
        _ => Err("no"),
    });
    workers.run_due().await.unwrap();
    assert_ne!(enqueue(&queue, export("a", 1)).await, first);
    assert_eq!(enqueue(&queue, export("a", 2)).await, other_year);

    queue.retry(other_year).await.unwrap();
    workers.run_due().await.unwrap();
    assert_ne!(enqueue(&queue, export("a", 2)).await, other_year);
    assert!(queue.retry(other_year).await.is_err());
    assert_eq!(status(&queue, other_year).await.state, JobState::Failed);
}

async fn a_status_is_shown_to_its_owner_alone<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let owned = enqueue(&queue, export("a", 1)).await;
    let nobodys = enqueue(&queue, note("")).await;
    let status_for = async |owner, id| {
        let mut tx = queue.begin().await.unwrap();
        queue.status_for(&mut tx, owner, id).await.unwrap()
    };
    for (owner, id) in [("b", owned), ("", nobodys), ("a", nobodys), ("a", -1)] {
        assert!(status_for(owner, id).await.is_none());
    }
    let workers = workers(&queue).add(async |_: Export, _| Err("a secret"));
    workers.run_due().await.unwrap();
    assert_eq!(
        serde_json::to_string(&status_for("a", owned).await).unwrap(),
        r#"{"id":1,"name":"export","state":"waiting","attempts":1}"#
    );
}
