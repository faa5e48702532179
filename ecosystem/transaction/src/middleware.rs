//! The options, and what happens to a request.

use std::fmt;
use std::sync::Arc;

use onion::http::StatusCode;
use onion::{
    Description, Flow, HttpService, IntoResponse, Middleware, Onion, OnionService, Refusal,
    Request, Response,
};
use sqlx::error::ErrorKind;
use sqlx::{Database, Pool};

use crate::driver::Driver;
use crate::state::Slot;
use crate::{AnyTx, Dialect, Tx};

/// Middleware that gives each request one transaction, which handlers take as a [`Tx`].
#[must_use]
pub struct Transactions<DB: Database> {
    pool: Pool<DB>,
    dialect: Dialect,
    begin: Option<&'static str>,
}

/// The extension of an error response whose request has used its transaction, which was rolled
/// back. One whose connection broke during the commit lacks it, since that may have arrived.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RolledBack;

impl<DB: Database> Transactions<DB> {
    /// Takes its connections from `pool`.
    pub fn new(pool: Pool<DB>) -> Self {
        let (dialect, begin) = (Dialect::of(&pool), None);
        Self {
            pool,
            dialect,
            begin,
        }
    }

    /// Replaces the statement that begins each transaction, say with
    /// `BEGIN ISOLATION LEVEL SERIALIZABLE`.
    pub fn begin_with(mut self, statement: &'static str) -> Self {
        self.begin = Some(statement);
        self
    }
}

impl<DB: Driver> Middleware for Transactions<DB> {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        // A second transaction could wait for ever on the locks of the first.
        if let Some(outer) = request.extensions().get::<Slot<DB>>()
            && Arc::ptr_eq(&outer.pool.connect_options(), &self.pool.connect_options())
        {
            return Ok(Flow::Continue);
        }
        // SQLite fails at once, and does not wait, where a transaction that has read begins to write.
        let will_write = self.dialect == Dialect::Sqlite && !request.method().is_safe();
        let slot = Slot::new(
            &self.pool,
            self.begin.or(will_write.then_some("BEGIN IMMEDIATE")),
        );
        request.extensions_mut().insert(slot.clone());
        request
            .extensions_mut()
            .insert(AnyTx::new(slot.clone(), self.dialect));
        Ok(Flow::after_async(async move |response| {
            end(&slot, response).await.into_response()
        }))
    }

    fn describe(&self) -> Description {
        Description::new("transaction")
            .provides::<Tx<DB>>()
            .provides::<AnyTx>()
            .refusal(
                StatusCode::INTERNAL_SERVER_ERROR,
                "The transaction could not be committed",
            )
            .for_writes()
    }
}

async fn end<DB: Driver>(slot: &Slot<DB>, mut response: Response) -> Result<Response, Refusal> {
    if response.status().as_u16() >= 400 {
        // One that is still held rolls back when it is dropped.
        if let Ok(mut state) = slot.take()
            && state.is_used()
        {
            state.roll_back().await;
            response.extensions_mut().insert(RolledBack);
        }
        return Ok(response);
    }
    let mut state = slot.take()?;
    let Err(error) = state.commit().await else {
        return Ok(response);
    };
    let is_undone = state.has_failed_to_begin || is_rolled_back(&error);
    let message = "The transaction could not be committed";
    let refusal = Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, message);
    let mut response = (refusal.with_code("commit_failed").with_cause(error)).into_response();
    if is_undone {
        response.extensions_mut().insert(RolledBack);
    }
    Ok(response)
}

/// Whether the database has said that it will not commit: for a constraint, a failure to serialise, a
/// deadlock or an earlier error.
fn is_rolled_back(error: &sqlx::Error) -> bool {
    error.as_database_error().is_some_and(|own| {
        own.kind() != ErrorKind::Other
            || matches!(own.code().as_deref(), Some("40001" | "40P01" | "25P02"))
    })
}

impl<DB: Driver, S: HttpService> tower::Layer<S> for Transactions<DB> {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}

impl<DB: Database> Clone for Transactions<DB> {
    fn clone(&self) -> Self {
        let pool = self.pool.clone();
        Self { pool, ..*self }
    }
}

impl<DB: Database> fmt::Debug for Transactions<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transactions")
            .field("dialect", &self.dialect)
            .field("begin", &self.begin)
            .finish_non_exhaustive()
    }
}
