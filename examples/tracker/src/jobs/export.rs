//! Exports of an organisation's issues, and their clean-up.

use std::time::UNIX_EPOCH;

use fs_router::BoxError;
use fs_router::prelude::*;
use onion_jobs::{Attempt, Job};

use crate::model::Issue;
use crate::{Tracker, database};

/// As long as the queue keeps the status of a job that is done.
const KEPT_FOR_SECONDS: i64 = 24 * 60 * 60;

#[derive(Deserialize, Serialize)]
pub struct Export {
    pub org: String,
}

impl Job for Export {
    const NAME: &'static str = "export";
    const ATTEMPTS: u16 = 3;

    /// An organisation has one under way at most.
    fn unique_key(&self) -> Option<String> {
        Some(self.org.clone())
    }

    fn owner(&self) -> Option<String> {
        Some(self.org.clone())
    }
}

#[derive(Deserialize, Serialize, JsonSchema, sqlx::FromRow)]
pub struct ExportedIssue {
    project: i64,
    #[serde(flatten)]
    #[sqlx(flatten)]
    issue: Issue,
}

pub async fn export(job: Export, attempt: Attempt<Tracker>) -> Result<(), BoxError> {
    let mut tx = attempt.state().queue.begin().await?;
    // No membership check has run here, so without this the job would see no rows.
    database::set_tenant(&mut *tx, &job.org).await?;
    let issues: Vec<ExportedIssue> =
        sqlx::query_as("SELECT * FROM issues WHERE org = $1 ORDER BY id")
            .bind(&job.org)
            .fetch_all(&mut *tx)
            .await?;
    sqlx::query("INSERT INTO exports (id, org, issues, made_at) VALUES ($1, $2, $3, $4)")
        .bind(attempt.id())
        .bind(&job.org)
        .bind(serde_json::to_string(&issues)?)
        .bind(now()?)
        .execute(&mut *tx)
        .await?;
    Ok(attempt.commit(tx).await?)
}

/// Deletes the exports that are older than a day.
#[derive(Debug, Deserialize, Serialize)]
pub struct CleanUp;

impl Job for CleanUp {
    const NAME: &'static str = "clean_up";
}

/// Row-level security shows it one organisation at a time. To run it twice does no harm.
pub async fn clean_up(_: CleanUp, attempt: Attempt<Tracker>) -> Result<(), BoxError> {
    let Tracker { pool, queue, .. } = attempt.state();
    let orgs: Vec<String> = sqlx::query_scalar("SELECT id FROM orgs")
        .fetch_all(pool)
        .await?;
    for org in orgs {
        let mut tx = queue.begin().await?;
        database::set_tenant(&mut *tx, &org).await?;
        sqlx::query("DELETE FROM exports WHERE org = $1 AND made_at < $2")
            .bind(&org)
            .bind(now()? - KEPT_FOR_SECONDS)
            .execute(&mut *tx)
            .await?;
        tx.commit().await?;
    }
    Ok(())
}

fn now() -> Result<i64, BoxError> {
    Ok(UNIX_EPOCH.elapsed()?.as_secs().try_into()?)
}
