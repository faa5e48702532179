use fs_router::prelude::*;
use onion_jwt_auth::Claims;

use crate::work::{Row, User, rows};

pub use crate::ours::six as middleware;

pub async fn get(Claims(user): Claims<User>, Path(count): Path<usize>) -> Json<Vec<Row>> {
    Json(rows(count, &user))
}
