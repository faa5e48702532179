//! What one release of an app, or of this crate, leaves for another.

use futures_util::future::try_join_all;
use onion_jobs::{Job, JobState, Queue};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sqlx::Pool;

use crate::database::Db;
use crate::{Outcome, enqueue, note, open, states, status, workers, write_note};

on_both! {
    a_job_with_an_unknown_name_is_left_alone,
    a_job_with_other_fields_is_kept_whole_for_a_release_that_knows_them,
    a_job_that_no_release_reads_fails_in_the_end,
    servers_migrate_at_once,
    a_second_migration_only_reads,
}

/// The job as any other release may have it.
#[derive(Deserialize, Serialize)]
struct Other(Value);

impl Job for Other {
    const NAME: &'static str = "mail";
}

#[derive(Deserialize, Serialize)]
struct Mail {
    #[serde(alias = "recipient")]
    to: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parts: Vec<Part>,
    #[serde(flatten)]
    style: Style,
}

#[derive(Deserialize, Serialize)]
#[serde(tag = "type")]
enum Part {
    Text { text: String },
}

#[derive(Deserialize, Serialize)]
struct Style {
    colour: Option<String>,
}

impl Job for Mail {
    const NAME: &'static str = "mail";
}

async fn a_job_with_an_unknown_name_is_left_alone<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let id = enqueue(&queue, Other(json!({}))).await;
    enqueue(&queue, note("")).await;
    let ran = workers(&queue).add(write_note).run_due().await.unwrap();
    assert_eq!(ran.len(), 1);
    assert_eq!(
        states(&[status(&queue, id).await]),
        [(JobState::Waiting, 0)]
    );
}

async fn a_job_with_other_fields_is_kept_whole_for_a_release_that_knows_them<DB: Db>(
    pool: Pool<DB>,
) {
    let (runs, waits) = ((JobState::Done, 1), (JobState::Waiting, 0));
    let cases = [
        (json!({ "to": "a" }), runs),
        (json!({ "recipient": "a", "colour": "red" }), runs),
        (json!({ "to": "a", "parts": [], "copy": null }), runs),
        (json!({ "to": "a", "copy": "b" }), waits),
        (json!({ "to": "a", "urgent": false }), waits),
        (
            json!({ "to": "a", "parts": [{ "type": "Text", "text": "", "font": 1 }] }),
            waits,
        ),
        (json!({ "to": "a", "parts": [{ "type": "Image" }] }), waits),
        (json!({ "to": ["a"] }), waits),
        (json!({}), waits),
    ];
    let queue = open(&pool).await;
    for (fields, _) in &cases {
        enqueue(&queue, Other(fields.clone())).await;
    }
    let old = workers(&queue).add(async |_: Mail, _| Outcome::Ok(()));
    let ran = old.run_due().await.unwrap();
    assert_eq!(ran.len(), cases.len());
    for (job, (fields, state)) in ran.iter().zip(&cases) {
        assert_eq!((job.state, job.attempts), *state, "{fields}");
        assert_eq!(job.fields.parse::<Value>().unwrap(), *fields);
    }

    DB::backdate(&pool, "scheduled_at", 2).await;
    let new = workers(&queue).add(async |_: Other, _| Outcome::Ok(()));
    assert_eq!(states(&new.run_due().await.unwrap()), [runs; 6]);
}

async fn a_job_that_no_release_reads_fails_in_the_end<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    enqueue(&queue, Other(json!({ "to": "a", "copy": "b" }))).await;
    DB::texts(
        &pool,
        r#"UPDATE river_job SET metadata = '{"snoozes":150}'"#,
    )
    .await;
    let workers = workers(&queue).add(async |_: Mail, _| Outcome::Ok(()));
    let error = workers.run_due().await.unwrap().remove(0).error.unwrap();
    assert_eq!(error, "its fields cannot be read: unknown field `copy`");
}

async fn servers_migrate_at_once<DB: Db>(pool: Pool<DB>) {
    DB::texts(
        &pool,
        "CREATE TABLE _sqlx_migrations AS SELECT 'mine' AS description",
    )
    .await;
    let options = || (*pool.connect_options()).clone();
    let server = async || {
        Queue::new(Pool::<DB>::connect_lazy_with(options()))?
            .migrate()
            .await
    };
    try_join_all((0..6).map(|_| server())).await.unwrap();
    let versions = "SELECT CAST(version AS text) FROM river_migration ORDER BY 1";
    assert_eq!(DB::texts(&pool, versions).await.concat(), "12345678");
    assert_eq!(
        DB::texts(&pool, "SELECT * FROM _sqlx_migrations").await,
        ["mine"]
    );
}

async fn a_second_migration_only_reads<DB: Db>(pool: Pool<DB>) {
    let one = pool.options().clone().max_connections(1);
    let pool = one.connect_lazy_with((*pool.connect_options()).clone());
    let queue = Queue::new(pool.clone()).unwrap();
    let read_only = |is| match DB::choose(true, false) {
        true => format!("SET default_transaction_read_only = {is}"),
        false => format!("PRAGMA query_only = {is}"),
    };
    for (is_read_only, succeeds) in [(true, false), (false, true), (true, true)] {
        DB::texts(&pool, &read_only(is_read_only)).await;
        assert_eq!(queue.migrate().await.is_ok(), succeeds);
    }
}
