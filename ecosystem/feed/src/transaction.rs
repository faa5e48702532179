//! The transactions that an entry can be published in.

use std::sync::Arc;

use sqlx::pool::PoolConnection;
use sqlx::{Executor, Transaction};
use tokio::sync::Notify;

use crate::backend::{Backend, Driver};

/// What [`Feed::publish`](crate::Feed::publish) writes in: the request's `Tx`, an sqlx
/// `Transaction`, or a connection. A connection with no transaction commits the entry at once.
#[diagnostic::on_unimplemented(
    message = "a feed on `{DB}` cannot publish in `{Self}`",
    note = "pass `&mut tx`, where that is a `Tx`, an sqlx `Transaction` or a connection of the same database"
)]
pub trait OpenTransaction<DB: Backend>: Sealed<DB> {}

impl<DB: Backend, T: Sealed<DB>> OpenTransaction<DB> for T {}

pub trait Sealed<DB: Driver>: Send {
    fn executor(&mut self) -> impl Executor<'_, Database = DB>;

    /// `false` if it cannot tell of its commit.
    fn wake_after_commit(&mut self, _: &Arc<Notify>) -> bool {
        false
    }

    /// Keeps it from being committed, where the commit is not the caller's own act.
    fn veto(&mut self) {}
}

impl<DB: Driver> Sealed<DB> for Transaction<'_, DB> {
    fn executor(&mut self) -> impl Executor<'_, Database = DB> {
        DB::executor(self)
    }
}

impl<DB: Driver> Sealed<DB> for PoolConnection<DB> {
    fn executor(&mut self) -> impl Executor<'_, Database = DB> {
        DB::executor(self)
    }
}

#[cfg(any(feature = "postgres", feature = "sqlite"))]
macro_rules! on {
    ($database:ty, $connection:ty) => {
        impl Sealed<$database> for $connection {
            fn executor(&mut self) -> impl Executor<'_, Database = $database> {
                self
            }
        }

        impl Sealed<$database> for onion_transaction::Tx<$database> {
            fn executor(&mut self) -> impl Executor<'_, Database = $database> {
                self
            }

            fn wake_after_commit(&mut self, wake: &Arc<Notify>) -> bool {
                let wake = Arc::clone(wake);
                self.after_commit(async move { wake.notify_one() });
                true
            }

            fn veto(&mut self) {
                Self::veto(
                    self,
                    "an entry could not be published, and the handler has ignored that",
                );
            }
        }
    };
}

#[cfg(feature = "postgres")]
on!(sqlx::Postgres, sqlx::PgConnection);
#[cfg(feature = "sqlite")]
on!(sqlx::Sqlite, sqlx::SqliteConnection);
