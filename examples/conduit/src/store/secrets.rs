//! The key that signs tokens. It is made on the first run and lives as long as the users do.

use fs_router::BoxError;

use super::Database;

pub async fn for_tokens(db: &Database) -> Result<Vec<u8>, BoxError> {
    let mut fresh = [0; 32];
    getrandom::fill(&mut fresh)?;

    let mut tx = db.write().await?;
    sqlx::query("INSERT INTO secrets (name, value) VALUES ('tokens', ?) ON CONFLICT DO NOTHING")
        .bind(fresh.as_slice())
        .execute(&mut *tx)
        .await?;
    let secret = sqlx::query_scalar("SELECT value FROM secrets WHERE name = 'tokens'")
        .fetch_one(&mut *tx)
        .await?;
    tx.commit().await?;
    Ok(secret)
}
