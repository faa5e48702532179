//! The SQLite file, with one writer and many readers.

use std::fs::OpenOptions;
use std::io;
use std::path::Path;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions};
use sqlx::{SqlitePool, SqliteTransaction};

#[derive(Clone, Debug)]
pub struct Database {
    /// SQLite takes one writer at a time. With one connection they queue in order, where with
    /// several they would poll for the lock and could time out.
    writer: SqlitePool,
    readers: SqlitePool,
}

impl Database {
    pub async fn open(path: &Path) -> sqlx::Result<Self> {
        create_private(path)?;
        let file = SqliteConnectOptions::new().filename(path);
        let writer = SqlitePoolOptions::new()
            .max_connections(1)
            .connect_with(file.clone().journal_mode(SqliteJournalMode::Wal))
            .await?;
        sqlx::migrate!().run(&writer).await?;
        let readers = SqlitePool::connect_with(file.read_only(true)).await?;
        Ok(Self { writer, readers })
    }

    /// The last connection to close folds the log into the file, and only the writer can do that.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }

    /// A view of the data that no write changes while it lasts.
    pub(super) async fn read(&self) -> sqlx::Result<SqliteTransaction<'static>> {
        self.readers.begin().await
    }

    /// Takes the write lock at once, so what is checked is still true at the commit.
    pub(super) async fn write(&self) -> sqlx::Result<SqliteTransaction<'static>> {
        self.writer.begin_with("BEGIN IMMEDIATE").await
    }
}

/// Whoever can read the file can sign tokens, so a new one is for its owner alone.
fn create_private(path: &Path) -> io::Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}
