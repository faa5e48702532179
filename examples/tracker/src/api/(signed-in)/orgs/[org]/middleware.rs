use fs_router::prelude::*;

use crate::{Member, Tx, User, database};

/// Admits members. Others get a 404, and so do not learn which organisations there are.
pub async fn middleware(
    Path(org): Path<String>,
    Provided(user): Provided<User>,
    mut tx: Tx,
) -> Result<Provide<Member>, Error> {
    let member = sqlx::query_as("SELECT * FROM members WHERE org = $1 AND user_id = $2")
        .bind(&org)
        .bind(user.0)
        .fetch_optional(&mut tx)
        .await?
        .ok_or_else(|| Error::not_found("You are in no such organisation"))?;
    database::set_tenant(&mut tx, &org).await?;
    Ok(Provide(member))
}
