//! What several routes say of accounts.

use fs_router::prelude::*;

/// Text without control characters, some of which PostgreSQL cannot store.
pub const ONE_LINE: &str = r"^[^\x00-\x1f]*$";

#[derive(Serialize, JsonSchema, sqlx::FromRow)]
pub struct Account {
    pub id: i64,
    pub name: String,
    /// In cents.
    pub balance: i64,
    #[serde(skip)]
    pub version: i64,
}

#[derive(Deserialize, JsonSchema)]
pub struct Name {
    #[schemars(length(min = 1, max = 80), regex(pattern = ONE_LINE))]
    pub name: String,
}

#[derive(Debug, thiserror::Error, Refuse)]
pub enum AccountError {
    #[error("There is no account {0}")]
    #[refuse(404)]
    UnknownAccount(i64),
    #[error(transparent)]
    Database(#[from] sqlx::Error),
}
