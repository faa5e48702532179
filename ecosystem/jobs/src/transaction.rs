//! The transactions in which a job can be enqueued.

use futures_util::future::BoxFuture;
use onion_transaction::Tx;
use riverqueue::Client;
use sqlx::Connection;

use crate::backend::{Backend, Ids, Row, Statement};

/// A request's [`Tx`], or an [`sqlx::Transaction`].
#[diagnostic::on_unimplemented(
    note = "a job is enqueued in `&mut tx`, where `tx` is a `Tx` or an `sqlx::Transaction`: `queue.begin()` gives one"
)]
pub trait OpenTransaction<DB: Backend>: Sealed<DB> {}

pub trait Sealed<DB>: Send {
    #[doc(hidden)]
    fn request_id(&self) -> Option<&str>;

    #[doc(hidden)]
    fn fetch(&mut self, statement: Statement) -> Ids<'_>;

    #[doc(hidden)]
    fn row<'a>(&'a mut self, client: &'a Client, id: i64) -> Row<'a>;

    /// Sees to it that the transaction is not committed.
    #[doc(hidden)]
    fn veto(&mut self) -> BoxFuture<'_, ()>;
}

impl<DB: Backend> OpenTransaction<DB> for Tx<DB> {}

impl<DB: Backend> Sealed<DB> for Tx<DB> {
    fn request_id(&self) -> Option<&str> {
        Tx::request_id(self)
    }

    fn fetch(&mut self, statement: Statement) -> Ids<'_> {
        DB::fetch_in_request(self, statement)
    }

    fn row<'a>(&'a mut self, client: &'a Client, id: i64) -> Row<'a> {
        Box::pin(async move {
            let mut savepoint = DB::connection(self).await?.begin().await?;
            let row = DB::row(client, &mut savepoint, id).await;
            savepoint.rollback().await?;
            DB::release(self);
            row
        })
    }

    fn veto(&mut self) -> BoxFuture<'_, ()> {
        Tx::veto(
            self,
            "a job could not be enqueued, and the handler has ignored that",
        );
        Box::pin(async {})
    }
}

impl<DB: Backend> OpenTransaction<DB> for sqlx::Transaction<'_, DB> {}

impl<DB: Backend> Sealed<DB> for sqlx::Transaction<'_, DB> {
    fn request_id(&self) -> Option<&str> {
        None
    }

    fn fetch(&mut self, statement: Statement) -> Ids<'_> {
        DB::fetch(self, statement)
    }

    fn row<'a>(&'a mut self, client: &'a Client, id: i64) -> Row<'a> {
        DB::row(client, self, id)
    }

    fn veto(&mut self) -> BoxFuture<'_, ()> {
        DB::veto(self)
    }
}
