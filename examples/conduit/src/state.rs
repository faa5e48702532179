//! What all requests share.

use std::path::Path;

use fs_router::BoxError;

use crate::auth::{Passwords, Tokens};
use crate::store::{Database, secrets};

/// The app's state.
#[derive(Clone, Debug)]
pub struct Conduit {
    pub(crate) db: Database,
    pub(crate) passwords: Passwords,
    pub(crate) tokens: Tokens,
}

impl Conduit {
    /// Opens the database at `path`, which is created or migrated as needed.
    pub async fn open(path: impl AsRef<Path>) -> Result<Self, BoxError> {
        let path = path.as_ref();
        let db = Database::open(path)
            .await
            .map_err(|error| format!("cannot open {}: {error}", path.display()))?;
        Ok(Self {
            tokens: Tokens::new(&secrets::for_tokens(&db).await?)?,
            passwords: Passwords::new(),
            db,
        })
    }

    /// Leaves all of the data in the database's one file, ready to be copied.
    pub async fn close(self) {
        self.db.close().await;
    }
}
