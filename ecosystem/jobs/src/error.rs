//! What can go wrong.

/// A failure of the queue or its workers. In a handler, `?` makes it the refusal that the database's
/// own error would have been.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum QueueError {
    /// A statement has failed.
    #[error("the queue's database has failed: {0}")]
    Database(#[from] sqlx::Error),
    /// A job's fields cannot be written as JSON.
    #[error("the fields of the job {name:?} cannot be stored: {source}")]
    #[non_exhaustive]
    Fields {
        /// The job's name.
        name: &'static str,
        /// What serde has said.
        source: serde_json::Error,
    },
    /// The workers were set up wrongly. It tells of every mistake.
    #[error("the workers cannot start: {0}")]
    Setup(String),
    /// Another attempt has completed the job, or the job was deleted. Nothing was committed.
    #[error("job {0} is no longer to be done, so this attempt's transaction was rolled back")]
    AlreadyDone(i64),
    /// Any other failure.
    #[error("the queue has failed: {0}")]
    Other(#[source] Box<dyn std::error::Error + Send + Sync>),
}

// Not `From`, which would put River's types in the API.
impl QueueError {
    pub(crate) fn of_river(error: riverqueue::Error) -> Self {
        match error {
            riverqueue::Error::Database(error) => Self::Database(error),
            other => Self::Other(other.into()),
        }
    }

    pub(crate) fn of_migration(error: riverqueue::migrate::Error) -> Self {
        match error {
            riverqueue::migrate::Error::Database(error) => Self::Database(error),
            other => Self::Other(other.into()),
        }
    }
}
