//! What all routes share.

use fs_router::BoxError;
use onion_idempotency::InTransaction;
use onion_jwt_auth::JwtAuth;
use sqlx::Pool;

use crate::database::{self, Db};

/// The app's state.
#[derive(Clone, Debug)]
pub struct Tracker {
    /// The database.
    pub pool: Pool<Db>,
    /// Signs and verifies tokens, with a secret that the first migration has drawn.
    pub auth: JwtAuth,
}

impl Tracker {
    /// Connects to the database, and brings it up to date.
    pub async fn open(url: &str) -> Result<Self, BoxError> {
        let pool = database::open(url).await?;
        InTransaction::create_table(&pool).await?;
        let secret: String = sqlx::query_scalar("SELECT token_secret FROM settings")
            .fetch_one(&pool)
            .await?;
        let auth = JwtAuth::hs256(secret)?;
        Ok(Self { pool, auth })
    }
}
