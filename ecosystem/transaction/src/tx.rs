//! The handler's end of the transaction.

use std::fmt;

use axum_core::extract::FromRequestParts;
use futures_util::future::BoxFuture;
use futures_util::stream::{BoxStream, TryStreamExt};
use onion::Refusal;
use onion::http::request::Parts;
use sqlx::{Database, Describe, Either, Execute, Executor, SqlStr};

use crate::driver::Driver;
use crate::slot::{Lease, Slot};

/// Extracts the request's transaction. `&mut tx` is an sqlx `Executor`, and the first statement on
/// it begins the transaction.
///
/// Middleware may take one too, and use it before and after `next.run`. All of a request's share
/// one connection, on which one statement runs at a time.
///
/// An `FsRouter` does not start without [`Transactions`](crate::Transactions) for that database
/// further out. In another router, that is a 500 whose cause is logged.
pub struct Tx<DB: Database> {
    slot: Slot<DB>,
    /// There from [`Tx::connection`] on, since nothing tells when its borrow ends.
    lease: Option<Lease<DB>>,
}

onion::needs_provider!(Tx<sqlx::Any>, "a Transactions for its database", required);

impl<DB: Driver> Tx<DB> {
    /// Runs `effect` once the transaction has been committed, and before the response. It does not
    /// run after a rollback. A panic in it is logged, and changes no response.
    pub fn after_commit(&mut self, effect: impl Future<Output = ()> + Send + 'static) {
        // It fails only for a `Tx` that has outlived its request, which is never committed.
        _ = self.slot.after_commit(Box::pin(effect));
    }

    /// The connection itself, for a savepoint or for a function that takes one. No other `Tx` can
    /// use it until this one runs a statement, is [released](Self::release) or is dropped.
    ///
    /// # Errors
    ///
    /// If the transaction cannot begin, or has ended.
    pub async fn connection(&mut self) -> sqlx::Result<&mut DB::Connection> {
        let lease = self.lease().await?;
        Ok(self.lease.insert(lease).connection())
    }

    /// Gives back the [`connection`](Self::connection). Middleware that has borrowed that calls
    /// this before `next.run`. The transaction stays open.
    pub fn release(&mut self) {
        self.lease = None;
    }

    async fn lease(&mut self) -> sqlx::Result<Lease<DB>> {
        self.release();
        self.slot.lease(false).await
    }
}

/// What the crates beside this one build on. Not part of the stable interface.
#[doc(hidden)]
impl<DB: Database> Tx<DB> {
    /// Makes the commit fail with `reason`, even if the handler ignores the error that led to it.
    pub fn veto(&mut self, reason: &'static str) {
        self.slot.veto(reason);
    }

    /// The request's `x-request-id`, which a logger further out has set.
    pub fn request_id(&self) -> Option<&str> {
        self.slot.request_id()
    }
}

impl<DB: Database> Drop for Tx<DB> {
    fn drop(&mut self) {
        self.lease = None;
        self.slot.count_handle(-1);
    }
}

impl<DB: Database, S: Sync> FromRequestParts<S> for Tx<DB> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        let slot = parts.extensions.get::<Slot<DB>>().ok_or_else(|| {
            Refusal::internal(format!(
                "a handler takes Tx, but has no transaction: put the route behind Transactions for {}",
                DB::NAME
            ))
        })?;
        slot.count_handle(1);
        let (slot, lease) = (slot.clone(), None);
        Ok(Self { slot, lease })
    }
}

impl<'c, DB: Driver> Executor<'c> for &'c mut Tx<DB> {
    type Database = DB;

    fn fetch_many<'e, 'q: 'e, E>(
        self,
        query: E,
    ) -> BoxStream<'e, sqlx::Result<Either<DB::QueryResult, DB::Row>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, DB>,
    {
        Box::pin(sqlx_core::try_stream! {
            let mut lease = self.lease().await?;
            let mut rows = DB::executor(lease.connection()).fetch_many(query);
            let outcome = loop {
                match rows.try_next().await {
                    Ok(Some(row)) => r#yield!(row),
                    end => break end.map(drop),
                }
            };
            drop(rows);
            lease.finish(outcome)
        })
    }

    fn fetch_optional<'e, 'q: 'e, E>(self, query: E) -> BoxFuture<'e, sqlx::Result<Option<DB::Row>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, DB>,
    {
        Box::pin(async move {
            let mut lease = self.lease().await?;
            let row = DB::executor(lease.connection()).fetch_optional(query).await;
            lease.finish(row)
        })
    }

    fn prepare_with<'e>(
        self,
        sql: SqlStr,
        parameters: &'e [DB::TypeInfo],
    ) -> BoxFuture<'e, sqlx::Result<DB::Statement>>
    where
        'c: 'e,
    {
        Box::pin(async move {
            let mut lease = self.lease().await?;
            let executor = DB::executor(lease.connection());
            let statement = executor.prepare_with(sql, parameters).await;
            lease.finish(statement)
        })
    }

    fn describe<'e>(self, sql: SqlStr) -> BoxFuture<'e, sqlx::Result<Describe<DB>>>
    where
        'c: 'e,
    {
        Box::pin(async move {
            let mut lease = self.lease().await?;
            let description = DB::executor(lease.connection()).describe(sql).await;
            lease.finish(description)
        })
    }
}

impl<DB: Database> fmt::Debug for Tx<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Tx").field(&DB::NAME).finish()
    }
}
