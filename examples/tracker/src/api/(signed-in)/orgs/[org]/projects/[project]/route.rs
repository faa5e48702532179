use fs_router::prelude::*;

use crate::model::Change;
use crate::{Member, Project, Role, Tracker, Tx};

/// Show a project
pub async fn get(Provided(project): Provided<Project>) -> Json<Project> {
    Json(project)
}

pub async fn delete_middleware(Provided(member): Provided<Member>) -> Result<(), Error> {
    member.require(Role::Admin)
}

/// Delete a project, with its issues
pub async fn delete(
    State(tracker): State<Tracker>,
    Provided(project): Provided<Project>,
    mut tx: Tx,
) -> Result<NoContent, Error> {
    sqlx::query("DELETE FROM projects WHERE id = $1")
        .bind(project.id)
        .execute(&mut tx)
        .await?;
    let deleted = Change::ProjectDeleted {
        project: project.id,
    };
    tracker
        .feed
        .publish(&mut tx, &project.org, &deleted)
        .await?;
    Ok(NoContent)
}
