use fs_router::prelude::*;
use onion_jobs::JobState;

use crate::jobs::export::ExportedIssue;
use crate::{Tracker, Tx};

#[derive(Serialize, JsonSchema)]
#[serde(tag = "state", rename_all = "lowercase")]
pub enum ExportState {
    /// Ask again in a moment
    Pending,
    Done {
        issues: Vec<ExportedIssue>,
    },
    Failed,
}

/// Show an export, for a day after it is done
pub async fn get(
    State(tracker): State<Tracker>,
    Path((org, id)): Path<(String, i64)>,
    mut tx: Tx,
) -> Result<Json<ExportState>, Error> {
    let not_found = || Error::not_found("There is no such export");
    let job = tracker.queue.status_for(&mut tx, &org, id).await?;
    Ok(Json(match job.ok_or_else(not_found)?.state {
        JobState::Done => {
            let issues: String =
                sqlx::query_scalar("SELECT issues FROM exports WHERE id = $1 AND org = $2")
                    .bind(id)
                    .bind(&org)
                    .fetch_optional(&mut tx)
                    .await?
                    .ok_or_else(not_found)?;
            let issues = serde_json::from_str(&issues)?;
            ExportState::Done { issues }
        }
        JobState::Failed => ExportState::Failed,
        _ => ExportState::Pending,
    }))
}
