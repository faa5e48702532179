//! The transaction of one request, from before it begins to its end.

use std::sync::Arc;

use futures_util::future::BoxFuture;
use sqlx::{Database, Executor, Pool, Transaction};
use tokio::sync::{Mutex, OwnedMutexGuard};
use tracing::Instrument;

use crate::driver::Driver;

/// The request's extension.
pub(crate) struct Slot<DB: Database> {
    pub(crate) pool: Pool<DB>,
    state: Arc<Mutex<State<DB>>>,
}

pub(crate) struct State<DB: Database> {
    pool: Pool<DB>,
    begin: Option<&'static str>,
    transaction: Option<Transaction<'static, DB>>,
    pub(crate) has_failed_to_begin: bool,
    may_have_failed: bool,
    is_used: bool,
    is_over: bool,
    pub(crate) after_commit: Vec<BoxFuture<'static, ()>>,
}

impl<DB: Database> Slot<DB> {
    pub(crate) fn new(pool: &Pool<DB>, begin: Option<&'static str>) -> Self {
        let state = State {
            pool: pool.clone(),
            begin,
            transaction: None,
            has_failed_to_begin: false,
            may_have_failed: false,
            is_used: false,
            is_over: false,
            after_commit: Vec::new(),
        };
        let (pool, state) = (pool.clone(), Arc::new(Mutex::new(state)));
        Self { pool, state }
    }

    /// To wait for it would be to wait for ever, since the holder is this very request.
    pub(crate) fn take(&self) -> sqlx::Result<OwnedMutexGuard<State<DB>>> {
        Arc::clone(&self.state).try_lock_owned().map_err(|_| {
            misuse("the request's Tx is still held: take only one, and keep it out of spawned tasks, streams and `next.run`")
        })
    }
}

impl<DB: Database> Clone for Slot<DB> {
    fn clone(&self) -> Self {
        let (pool, state) = (self.pool.clone(), Arc::clone(&self.state));
        Self { pool, state }
    }
}

impl<DB: Driver> State<DB> {
    /// The connection, and the flag to set if a statement on it fails.
    pub(crate) async fn open(&mut self) -> sqlx::Result<(&mut DB::Connection, &mut bool)> {
        self.check_begin()?;
        self.is_used = true;
        let transaction = match (self.transaction.take(), self.begin) {
            _ if self.is_over => return Err(misuse("the request's transaction has ended")),
            (Some(begun), _) => Ok(begun),
            (None, Some(statement)) => self.pool.begin_with(statement).await,
            (None, None) => self.pool.begin().await,
        };
        let transaction = transaction.inspect_err(|_| self.has_failed_to_begin = true)?;
        Ok((
            &mut **self.transaction.insert(transaction),
            &mut self.may_have_failed,
        ))
    }

    /// A handler that ignores the error of its first statement must not commit the others.
    fn check_begin(&self) -> sqlx::Result<()> {
        match self.has_failed_to_begin {
            true => Err(misuse("the request's transaction has failed to begin")),
            false => Ok(()),
        }
    }

    /// Whether anything depends on how it ends.
    pub(crate) fn is_used(&self) -> bool {
        self.is_used || !self.after_commit.is_empty()
    }

    pub(crate) async fn roll_back(&mut self) {
        self.is_over = true;
        self.after_commit.clear();
        if let Some(transaction) = self.transaction.take() {
            // This fails with the connection, whose end rolls back too.
            drop(transaction.rollback().await);
        }
    }

    pub(crate) async fn commit(&mut self) -> sqlx::Result<()> {
        self.is_over = true;
        let (transaction, effects) = (
            self.transaction.take(),
            std::mem::take(&mut self.after_commit),
        );
        self.check_begin()?;
        if transaction.is_none() && effects.is_empty() {
            return Ok(());
        }
        let may_have_failed = self.may_have_failed;
        let work = async move {
            if let Some(mut transaction) = transaction {
                // After a failed statement, PostgreSQL answers a COMMIT by rolling back, with no error.
                if may_have_failed {
                    DB::executor(&mut transaction).execute("SELECT 1").await?;
                }
                transaction.commit().await?;
            }
            for effect in effects {
                if let Err(error) = tokio::spawn(effect.in_current_span()).await {
                    tracing::error!(%error, "work after a commit has failed");
                }
            }
            Ok(())
        };
        // A client that leaves now must not part a commit from what follows it.
        let outcome = tokio::spawn(work.in_current_span()).await;
        outcome.unwrap_or(Err(sqlx::Error::WorkerCrashed))
    }
}

fn misuse(text: &str) -> sqlx::Error {
    sqlx::Error::InvalidArgument(text.into())
}
