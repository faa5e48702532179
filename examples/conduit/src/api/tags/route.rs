use fs_router::prelude::*;

use crate::Conduit;
use crate::store::tags;

#[derive(Serialize, JsonSchema)]
pub struct Tags {
    tags: Vec<String>,
}

/// List the tags in use, the commonest first
pub async fn get(State(app): State<Conduit>) -> Result<Json<Tags>, Error> {
    let tags = tags::by_popularity(&app.db).await?;
    Ok(Json(Tags { tags }))
}
