use fs_router::prelude::*;
use fs_router::{Page, Paging, Tagged};
use onion_transaction::Constraints;

use crate::jobs::announce::Announce;
use crate::model::{Change, Issue};
use crate::{Project, Tracker, Tx};

#[derive(Deserialize, JsonSchema)]
pub struct Listing {
    #[serde(default)]
    sort: Sort,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Sort {
    /// By priority, and then by title
    #[default]
    Urgent,
    Newest,
}

/// List the issues
pub async fn get(
    Provided(project): Provided<Project>,
    Query(listing): Query<Listing>,
    paging: Paging<(i64, String, i64)>,
    mut tx: Tx,
) -> Result<Page<Issue>, Error> {
    let (priority, title, id) = paging
        .after()
        .cloned()
        .unwrap_or((0, String::new(), i64::MAX));
    let query = match listing.sort {
        Sort::Urgent => sqlx::query_as(
            "SELECT * FROM issues WHERE (priority, title, id) > ($1, $2, $3) AND project = $4
            ORDER BY priority, title, id LIMIT $5",
        )
        .bind(priority)
        .bind(title),
        Sort::Newest => sqlx::query_as(
            "SELECT * FROM issues WHERE id < $1 AND project = $2 ORDER BY id DESC LIMIT $3",
        ),
    };
    let query = query.bind(id).bind(project.id).bind(paging.to_fetch());
    paging.page(query.fetch_all(&mut tx).await?, |issue: &Issue| {
        (issue.priority, issue.title.clone(), issue.id)
    })
}

pub fn get_openapi(operation: &mut Operation) {
    operation.tool("list_issues");
}

#[derive(Deserialize, JsonSchema)]
pub struct NewIssue {
    #[schemars(length(min = 1, max = 200))]
    title: String,
    /// From 1, the most urgent, to 4. It is 3 if left out.
    #[schemars(range(min = 1, max = 4))]
    priority: Option<i64>,
}

/// Open an issue
pub async fn post(
    State(tracker): State<Tracker>,
    Provided(project): Provided<Project>,
    mut tx: Tx,
    Json(new): Json<NewIssue>,
) -> Result<Tagged<i64, Created<Issue>>, Error> {
    let issue: Issue = sqlx::query_as(
        "INSERT INTO issues (org, project, title, priority) VALUES ($1, $2, $3, $4) RETURNING *",
    )
    .bind(&project.org)
    .bind(project.id)
    .bind(new.title)
    .bind(new.priority.unwrap_or(3))
    .fetch_one(&mut tx)
    .await
    .or_refuse()?;
    let opened = Change::IssueOpened {
        project: project.id,
        issue: issue.clone(),
    };
    tracker.feed.publish(&mut tx, &project.org, &opened).await?;
    if tracker.webhook.is_some() {
        let announce = Announce {
            org: project.org.clone(),
            project: project.id,
            issue: issue.clone(),
        };
        tracker.queue.enqueue(&mut tx, announce).await?;
    }
    Ok(Tagged(issue.version, Created(issue)))
}

pub fn post_openapi(operation: &mut Operation) {
    operation.tool("open_issue");
}
