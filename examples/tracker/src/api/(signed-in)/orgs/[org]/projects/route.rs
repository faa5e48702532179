use fs_router::prelude::*;
use onion_transaction::Constraints;

use crate::{Member, Project, Tx};

/// List the projects
pub async fn get(
    Provided(member): Provided<Member>,
    mut tx: Tx,
) -> Result<Json<Vec<Project>>, Error> {
    let projects = sqlx::query_as("SELECT * FROM projects WHERE org = $1 ORDER BY name")
        .bind(member.org)
        .fetch_all(&mut tx)
        .await?;
    Ok(Json(projects))
}

pub fn get_openapi(operation: &mut Operation) {
    operation.tool("list_projects");
}

#[derive(Deserialize, JsonSchema)]
pub struct NewProject {
    #[schemars(length(min = 1, max = 100))]
    name: String,
}

/// Start a project
pub async fn post(
    Provided(member): Provided<Member>,
    mut tx: Tx,
    Json(new): Json<NewProject>,
) -> Result<Created<Project>, Error> {
    let project = sqlx::query_as("INSERT INTO projects (org, name) VALUES ($1, $2) RETURNING *")
        .bind(member.org)
        .bind(new.name)
        .fetch_one(&mut tx)
        .await
        .or_refuse()?;
    Ok(Created(project))
}
