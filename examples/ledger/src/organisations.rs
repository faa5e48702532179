//! Who is calling.

use sha2::{Digest, Sha256};
use sqlx::AnyPool;

/// The id of the organisation whose key a request has.
#[derive(Clone, Copy, Debug)]
pub struct Organisation(pub i64);

impl Organisation {
    pub(crate) async fn with_key(pool: &AnyPool, key: &str) -> sqlx::Result<Option<Self>> {
        let query = sqlx::query_scalar("SELECT id FROM organisations WHERE key_hash = $1");
        Ok(query.bind(hash(key)).fetch_optional(pool).await?.map(Self))
    }
}

/// 32 random bytes, in hex.
pub fn random_secret() -> std::io::Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|error| std::io::Error::other(error.to_string()))?;
    Ok(hex::encode(bytes))
}

/// A key is too random to guess, so a quick hash is enough to keep it out of the database.
pub(crate) fn hash(key: &str) -> String {
    hex::encode(Sha256::digest(key))
}
