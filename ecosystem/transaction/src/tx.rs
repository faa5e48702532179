//! The handler's end of the transaction.

use std::fmt;

use axum_core::extract::FromRequestParts;
use futures_util::future::BoxFuture;
use futures_util::stream::{self, BoxStream, TryStreamExt};
use onion::Refusal;
use onion::http::request::Parts;
use sqlx::{Database, Describe, Either, Execute, Executor, SqlStr};
use tokio::sync::OwnedMutexGuard;

use crate::driver::Driver;
use crate::state::{Slot, State};

/// Extracts the request's transaction. `&mut tx` is an sqlx `Executor`, and the first statement on
/// it begins the transaction.
///
/// An `FsRouter` does not start without [`Transactions`](crate::Transactions) for that database
/// further out. In another router, that is a 500 whose cause is logged.
pub struct Tx<DB: Database>(OwnedMutexGuard<State<DB>>);

onion::needs_provider!(Tx<sqlx::Any>, "a Transactions for its database", required);

impl<DB: Driver> Tx<DB> {
    /// Runs `effect` once the transaction has been committed, and before the response. It does not
    /// run after a rollback. A panic in it is logged, and changes no response.
    pub fn after_commit(&mut self, effect: impl Future<Output = ()> + Send + 'static) {
        self.0.after_commit.push(Box::pin(effect));
    }

    /// The connection itself, for a savepoint or for a function that takes one.
    ///
    /// # Errors
    ///
    /// If the transaction cannot begin.
    pub async fn connection(&mut self) -> sqlx::Result<&mut DB::Connection> {
        let (connection, may_have_failed) = self.0.open().await?;
        *may_have_failed = true;
        Ok(connection)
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
        Ok(Self(slot.take()?))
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
        let rows = async move {
            let (connection, has_failed) = self.0.open().await?;
            let rows = DB::executor(connection).fetch_many(query);
            Ok::<_, sqlx::Error>(rows.inspect_err(move |_| *has_failed = true))
        };
        Box::pin(stream::once(rows).try_flatten())
    }

    fn fetch_optional<'e, 'q: 'e, E>(self, query: E) -> BoxFuture<'e, sqlx::Result<Option<DB::Row>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, DB>,
    {
        Box::pin(async move {
            let (connection, has_failed) = self.0.open().await?;
            let row = DB::executor(connection).fetch_optional(query).await;
            *has_failed |= row.is_err();
            row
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
            DB::executor(self.connection().await?)
                .prepare_with(sql, parameters)
                .await
        })
    }

    fn describe<'e>(self, sql: SqlStr) -> BoxFuture<'e, sqlx::Result<Describe<DB>>>
    where
        'c: 'e,
    {
        Box::pin(async move { DB::executor(self.connection().await?).describe(sql).await })
    }
}

impl<DB: Database> fmt::Debug for Tx<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Tx").field(&DB::NAME).finish()
    }
}
