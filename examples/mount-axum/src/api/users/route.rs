use fs_router::prelude::*;

use crate::users::{User, Users};

/// List the users
pub async fn get(State(users): State<Users>) -> Json<Vec<User>> {
    Json(users.by_id().values().cloned().collect())
}
