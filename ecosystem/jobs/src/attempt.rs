//! One run of a job's handler.

use std::fmt;
use std::sync::Arc;

use riverqueue::JobRow;

use crate::backend::{Backend, Statement};
use crate::error::QueueError;

/// What a job's handler gets beside the job. `S` is the state that [`Workers`](crate::Workers) was given.
pub struct Attempt<S = ()> {
    state: Arc<S>,
    id: i64,
    number: u32,
    enqueued_at: i64,
}

impl<S> Attempt<S> {
    pub(crate) fn new(state: Arc<S>, row: &JobRow) -> Self {
        Self {
            state,
            id: row.id,
            number: row.attempt.unsigned_abs(),
            enqueued_at: row.created_at.as_microsecond(),
        }
    }

    /// The app's state.
    pub fn state(&self) -> &S {
        &self.state
    }

    /// The job's id, as `enqueue` gave it.
    pub fn id(&self) -> i64 {
        self.id
    }

    /// Which attempt this is. The first is 1.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// The same on every attempt of this job, so another service can tell a repeat: send it as an
    /// `Idempotency-Key`. Unlike the id, it does not come again in a new database.
    pub fn key(&self) -> String {
        format!("job_{}_{}", self.id, self.enqueued_at)
    }

    /// Completes the job in `tx`, and commits. Of all attempts only one can, even if two run at
    /// once, so what `tx` has written is there exactly once.
    ///
    /// Call it last: the job is then done, whatever the handler returns.
    ///
    /// # Errors
    ///
    /// [`QueueError::AlreadyDone`] if another attempt was first.
    pub async fn commit<DB: Backend>(
        &self,
        mut tx: sqlx::Transaction<'_, DB>,
    ) -> Result<(), QueueError> {
        let complete = Statement::new(DB::SQL.complete, [&self.id.to_string()]);
        if DB::fetch(&mut *tx, complete).await?.is_empty() {
            return Err(QueueError::AlreadyDone(self.id));
        }
        Ok(tx.commit().await?)
    }
}

impl<S> fmt::Debug for Attempt<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Attempt")
            .field("id", &self.id)
            .field("number", &self.number)
            .finish_non_exhaustive()
    }
}
