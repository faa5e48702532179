//! The one connection on which a server's feed runs its own statements.

use std::io;

use sqlx::{AssertSqlSafe, Executor, Pool};
use tokio::sync::Mutex;
use tokio::time::timeout;

use crate::backend::{Driver, beside};

/// It connects when it is needed, and again after a failure.
///
/// Statements have no parameters. Each is then one message, which is safe behind any pooler.
pub(crate) struct Connection<DB: Driver> {
    /// The app's.
    pub(crate) pool: Pool<DB>,
    open: Mutex<Option<DB::Connection>>,
}

enum Statement {
    Read(String),
    Write(String),
}

impl<DB: Driver> Connection<DB> {
    pub(crate) fn new(pool: Pool<DB>) -> Self {
        let open = Mutex::default();
        Self { pool, open }
    }

    pub(crate) async fn read(&self, sql: String) -> sqlx::Result<Vec<DB::Row>> {
        self.run(Statement::Read(sql)).await
    }

    pub(crate) async fn write(&self, sql: String) -> sqlx::Result<()> {
        self.run(Statement::Write(sql)).await.map(drop)
    }

    pub(crate) async fn close(&self) {
        if let Some(connection) = self.open.lock().await.take() {
            _ = timeout(DB::PATIENCE, sqlx::Connection::close(connection)).await;
        }
    }

    async fn run(&self, statement: Statement) -> sqlx::Result<Vec<DB::Row>> {
        let mut open = self.open.lock().await;
        let mut connection = match open.take() {
            Some(connection) => connection,
            None => match beside(&self.pool) {
                Some(pool) => pool.acquire().await?.detach(),
                None => return statement.run::<DB>(&mut *self.pool.acquire().await?).await,
            },
        };
        let outcome = timeout(DB::PATIENCE, statement.run::<DB>(&mut connection)).await;
        let outcome = outcome.map_err(io::Error::from)?;
        if outcome.as_ref().err().is_none_or(DB::is_busy) {
            *open = Some(connection);
        }
        outcome
    }
}

impl Statement {
    async fn run<DB: Driver>(self, connection: &mut DB::Connection) -> sqlx::Result<Vec<DB::Row>> {
        match self {
            Self::Read(sql) => DB::executor(connection).fetch_all(AssertSqlSafe(sql)).await,
            Self::Write(sql) => DB::write(connection, sql).await.map(|()| Vec::new()),
        }
    }
}
