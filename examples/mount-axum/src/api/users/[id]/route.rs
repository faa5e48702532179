use fs_router::Garde;
use fs_router::prelude::*;

use crate::users::{User, Users};

/// Replace a user
pub async fn put(
    State(users): State<Users>,
    Path(id): Path<u32>,
    Garde(Json(user)): Garde<Json<User>>,
) -> Result<Json<User>, Error> {
    let mut users = users.by_id();
    let stored = users
        .get_mut(&id)
        .ok_or(Error::not_found("There is no such user"))?;
    stored.clone_from(&user);
    Ok(Json(user))
}
