//! Where a job stands.

use riverqueue::{JobRow, JobState as Stored};
use serde::Serialize;

/// Where a job stands. As JSON it is fit for a client: it has the id, the name, the state and the
/// attempts, and neither the fields nor the error.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// What `enqueue` gave.
    pub id: i64,
    /// Its [`Job::NAME`](crate::Job::NAME).
    pub name: String,
    /// What it is doing.
    pub state: JobState,
    /// How many attempts have begun.
    pub attempts: u32,
    /// Its fields, as JSON.
    #[serde(skip)]
    pub fields: String,
    /// Why the last attempt that failed did so.
    #[serde(skip)]
    pub error: Option<String>,
}

/// What a job is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum JobState {
    /// It waits for a worker, for its time, or for its next attempt.
    Waiting,
    /// A worker has taken it.
    Running,
    /// An attempt has succeeded.
    Done,
    /// It has no attempts left.
    Failed,
}

impl Status {
    pub(crate) fn of(mut row: JobRow) -> Self {
        Self {
            id: row.id,
            state: match row.state {
                Stored::Running => JobState::Running,
                Stored::Completed => JobState::Done,
                Stored::Cancelled | Stored::Discarded => JobState::Failed,
                _ => JobState::Waiting,
            },
            attempts: row.attempt.unsigned_abs(),
            fields: row.encoded_args.get().to_owned(),
            error: row.errors.pop().map(|failure| failure.error),
            name: row.kind,
        }
    }
}
