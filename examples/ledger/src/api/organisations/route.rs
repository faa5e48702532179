use fs_router::prelude::*;

use crate::accounts::Name;
use crate::{Ledger, organisations};

pub fn middleware() -> impl Stack {
    Onion::new().with(Public)
}

#[derive(Serialize, JsonSchema)]
pub struct Membership {
    id: i64,
    /// Send this in `x-api-key`. It is not shown again.
    key: String,
}

/// Sign an organisation up
pub async fn post(
    State(ledger): State<Ledger>,
    Json(new): Json<Name>,
) -> Result<Created<Membership>, Error> {
    let key = organisations::random_secret()?;
    let id = sqlx::query_scalar(
        "INSERT INTO organisations (name, key_hash) VALUES ($1, $2) RETURNING id",
    )
    .bind(new.name)
    .bind(organisations::hash(&key))
    .fetch_one(&ledger.pool)
    .await?;
    Ok(Created(Membership { id, key }))
}
