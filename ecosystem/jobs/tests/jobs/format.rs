//! The stored format. What is written here stays as it is: a later format adds a test of its own.

use std::time::UNIX_EPOCH;

use onion_jobs::{Attempt, Job, JobState, Queue};
use serde::{Deserialize, Serialize};
use sqlx::Pool;

use crate::database::Db;
use crate::{Outcome, enqueue, open, states, until, workers};

on_both! {
    jobs_of_version_1_are_read_and_run,
    a_job_is_written_as_version_1,
}

#[derive(Deserialize, Serialize)]
struct Export {
    year: u32,
}

impl Job for Export {
    const NAME: &'static str = "export";

    fn unique_key(&self) -> Option<String> {
        Some(self.year.to_string())
    }

    fn owner(&self) -> Option<String> {
        Some("acme".to_owned())
    }
}

#[derive(Deserialize, Serialize)]
struct Sweep;

impl Job for Sweep {
    const NAME: &'static str = "sweep";
}

fn json<DB: Db>(text: &str) -> String {
    DB::choose(format!("'{text}'::jsonb"), format!("jsonb('{text}')"))
}

fn key<DB: Db>(text: &str) -> String {
    DB::choose(
        format!("sha256('{text}')"),
        format!("CAST('{text}' AS blob)"),
    )
}

async fn jobs_of_version_1_are_read_and_run<DB: Db>(pool: Pool<DB>) {
    DB::migrate_to(&pool, 8).await;
    let (year, empty) = (json::<DB>(r#"{"year":2025}"#), json::<DB>("{}"));
    let metadata = json::<DB>(r#"{"onion_v1":{"owner":"acme","request_id":"3f9c"}}"#);
    let key = key::<DB>(r#"["export","acme","2025"]"#);
    let held = DB::choose("B'11110001'", "241");
    let failure = r#"{"at":"2026-01-02T03:04:05Z","attempt":1,"error":"no","trace":""}"#;
    let errors = DB::choose(
        format!("ARRAY['{failure}'::jsonb]"),
        format!("jsonb('[{failure}]')"),
    );
    let time = DB::choose("'2026-01-02 03:04:05.678Z'", "'2026-01-02 03:04:05.678'");
    let rows = format!(
        "INSERT INTO river_job (kind, args, metadata, state, attempt, max_attempts, errors, unique_key,
            unique_states, created_at, scheduled_at, attempted_at, finalized_at) VALUES
        ('export', {year}, {metadata}, 'retryable', 1, 25, {errors}, {key}, {held}, {time}, {time}, {time}, NULL),
        ('sweep', {empty}, {empty}, 'running', 1, 25, NULL, NULL, NULL, {time}, {time}, {time}, NULL),
        ('sweep', {empty}, {empty}, 'discarded', 1, 1, {errors}, NULL, NULL, {time}, {time}, {time}, {time})"
    );
    DB::texts(&pool, &rows).await;

    let queue = open(&pool).await;
    assert_eq!(enqueue(&queue, Export { year: 2025 }).await, 1);
    let mut tx = queue.begin().await.unwrap();
    assert!(
        queue
            .status_for(&mut tx, "acme", 1)
            .await
            .unwrap()
            .is_some()
    );
    tx.rollback().await.unwrap();
    let failed = queue.failed(None).await.unwrap().remove(0);
    assert_eq!((failed.id, failed.error.as_deref()), (3, Some("no")));

    // Another service may have seen the key already.
    let export = async |job: Export, attempt: Attempt<Queue<DB>>| {
        assert_eq!(
            (job.year, &*attempt.key()),
            (2025, "job_1_1767323045678000")
        );
        Outcome::Ok(())
    };
    let workers = (workers(&queue).add(export)).add(async |Sweep, _| Outcome::Ok(()));
    assert_eq!(
        states(&workers.run_due().await.unwrap()),
        [(JobState::Done, 2); 2]
    );
}

async fn a_job_is_written_as_version_1<DB: Db>(pool: Pool<DB>) {
    let queue = open(&pool).await;
    let is_there = async |args: &str, metadata: &str, text: &str, states| {
        let (args, metadata, key) = (json::<DB>(args), json::<DB>(metadata), key::<DB>(text));
        let row = format!(
            "SELECT kind FROM river_job WHERE queue = 'default' AND args = {args}
            AND metadata = {metadata} AND unique_key = {key} AND unique_states = {states}"
        );
        !DB::texts(&pool, &row).await.is_empty()
    };
    enqueue(&queue, Export { year: 2025 }).await;
    let (owned, key) = (
        r#"{"onion_v1":{"owner":"acme"}}"#,
        r#"["export","acme","2025"]"#,
    );
    assert!(
        is_there(
            r#"{"year":2025}"#,
            owned,
            key,
            DB::choose("B'11110001'", "241")
        )
        .await
    );

    let is_scheduled = async || {
        let time = UNIX_EPOCH.elapsed().unwrap().as_secs() / 60 * 60;
        let key = format!(r#"["sweep","* * * * *",0,{time}]"#);
        is_there(
            "{}",
            r#"{"onion_v1":{}}"#,
            &key,
            DB::choose("B'11111111'", "255"),
        )
        .await
    };
    let workers = workers(&queue).add(async |Sweep, _| Outcome::Ok(()));
    let workers = workers.schedule("* * * * *", Sweep);
    workers.run(until(is_scheduled)).await.unwrap();
}
