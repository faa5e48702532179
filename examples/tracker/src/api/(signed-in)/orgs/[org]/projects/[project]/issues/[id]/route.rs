use fs_router::prelude::*;
use fs_router::{IfMatch, Tagged};

use crate::model::{Change, Issue, Status};
use crate::{Project, Tracker, Tx};

/// Show an issue
pub async fn get(Provided(issue): Provided<Issue>) -> Tagged<i64, Json<Issue>> {
    Tagged(issue.version, Json(issue))
}

pub fn get_openapi(operation: &mut Operation) {
    operation.tool("show_issue");
}

#[derive(Deserialize, JsonSchema)]
pub struct IssueChange {
    #[schemars(length(min = 1, max = 200))]
    title: Option<String>,
    #[schemars(range(min = 1, max = 4))]
    priority: Option<i64>,
    status: Option<Status>,
}

/// Change an issue
pub async fn patch(
    State(tracker): State<Tracker>,
    Provided(project): Provided<Project>,
    Provided(issue): Provided<Issue>,
    if_match: IfMatch,
    mut tx: Tx,
    Json(change): Json<IssueChange>,
) -> Result<Tagged<i64, Json<Issue>>, Error> {
    let issue: Issue = sqlx::query_as(
        "UPDATE issues SET title = COALESCE($1, title), priority = COALESCE($2, priority),
        status = COALESCE($3, status), version = version + 1 WHERE id = $4 RETURNING *",
    )
    .bind(change.title)
    .bind(change.priority)
    .bind(change.status)
    .bind(issue.id)
    .fetch_optional(&mut tx)
    .await?
    .ok_or_else(|| Error::not_found("The issue has just been deleted"))?;
    // The update holds the row's lock, and a refusal rolls it back.
    if_match.check(issue.version - 1)?;
    let changed = Change::IssueChanged {
        project: project.id,
        issue: issue.clone(),
    };
    tracker
        .feed
        .publish(&mut tx, &project.org, &changed)
        .await?;
    Ok(Tagged(issue.version, Json(issue)))
}

pub fn patch_openapi(operation: &mut Operation) {
    operation.tool("change_issue");
}
