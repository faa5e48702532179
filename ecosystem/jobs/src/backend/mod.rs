//! The two databases, and the statements for which River has no call that fits.

/// The methods of [`Driver`] that read the same for each database, but need its concrete type.
macro_rules! calls {
    ($migrator:ty) => {
        fn client(pool: &Pool<Self>) -> ClientBuilder {
            Client::builder(pool)
        }

        fn migrate(pool: &Pool<Self>) -> Migration<'_, Vec<i64>> {
            Box::pin(async { <$migrator>::new(pool.clone()).migrate_up().await })
        }

        fn is_migrated(pool: &Pool<Self>) -> Migration<'_, bool> {
            Box::pin(async {
                Ok(<$migrator>::new(pool.clone())
                    .validate(None)
                    .await?
                    .is_valid())
            })
        }

        fn fetch(connection: &mut Self::Connection, statement: Statement) -> Ids<'_> {
            Box::pin(statement.query().fetch_all(connection))
        }

        fn fetch_in_request(tx: &mut Tx<Self>, statement: Statement) -> Ids<'_> {
            Box::pin(statement.query().fetch_all(tx))
        }

        fn connection(tx: &mut Tx<Self>) -> BoxFuture<'_, sqlx::Result<&mut Self::Connection>> {
            Box::pin(tx.connection())
        }

        fn release(tx: &mut Tx<Self>) {
            tx.release();
        }

        fn row<'a>(
            client: &'a Client,
            tx: &'a mut sqlx::Transaction<'_, Self>,
            id: i64,
        ) -> Row<'a> {
            client.jobs().get(id).tx(tx).into_future()
        }
    };
}

#[cfg(feature = "postgres")]
mod postgres;
#[cfg(feature = "sqlite")]
mod sqlite;

use futures_util::future::BoxFuture;
use onion_transaction::Tx;
use riverqueue::{Client, ClientBuilder, JobRow, migrate};
use sqlx::query::QueryScalar;
use sqlx::{Database, Encode, FromRow, Pool, Type};

/// A database that can hold a queue: sqlx's `Postgres` or `Sqlite`, each with the feature of that name.
#[diagnostic::on_unimplemented(
    note = "turn on the feature `postgres` or `sqlite` of tower-onion-jobs. sqlx's `Any` cannot hold a queue"
)]
pub trait Backend: Driver {}

/// The jobs that a statement has touched.
pub type Ids<'a> = BoxFuture<'a, sqlx::Result<Vec<i64>>>;

pub type Row<'a> = BoxFuture<'a, Result<JobRow, riverqueue::Error>>;

pub type Migration<'a, T> = BoxFuture<'a, Result<T, migrate::Error>>;

/// What seals [`Backend`].
pub trait Driver: Database {
    #[doc(hidden)]
    const SQL: Sql;

    #[doc(hidden)]
    fn client(pool: &Pool<Self>) -> ClientBuilder;

    #[doc(hidden)]
    fn migrate(pool: &Pool<Self>) -> Migration<'_, Vec<i64>>;

    #[doc(hidden)]
    fn is_migrated(pool: &Pool<Self>) -> Migration<'_, bool>;

    #[doc(hidden)]
    fn fetch(connection: &mut Self::Connection, statement: Statement) -> Ids<'_>;

    #[doc(hidden)]
    fn fetch_in_request(tx: &mut Tx<Self>, statement: Statement) -> Ids<'_>;

    #[doc(hidden)]
    fn connection(tx: &mut Tx<Self>) -> BoxFuture<'_, sqlx::Result<&mut Self::Connection>>;

    #[doc(hidden)]
    fn release(tx: &mut Tx<Self>);

    #[doc(hidden)]
    fn row<'a>(client: &'a Client, tx: &'a mut sqlx::Transaction<'_, Self>, id: i64) -> Row<'a>;

    /// Sees to it that the open transaction is not committed.
    #[doc(hidden)]
    fn veto(connection: &mut Self::Connection) -> BoxFuture<'_, ()>;
}

/// Every parameter is text, and every row is a job's id.
#[derive(Debug)]
pub struct Sql {
    pub(crate) begin: &'static str,
    /// Takes the name, fields, attempts, metadata, seconds of delay, unique key and unique states.
    /// River's own call needs an `sqlx::Transaction`, which for a `Tx` would cost a savepoint.
    pub(crate) insert: &'static str,
    /// Tells idle workers of a new job.
    pub(crate) wake: &'static str,
    /// Takes an id. River's own call fails for a job that another worker has meanwhile given back.
    pub(crate) complete: &'static str,
    /// Takes an id. River's own call would also run a job that is done.
    pub(crate) retry: &'static str,
    /// Takes an object with the seconds after which an attempt of each name is lost, and the
    /// error to record. River's own rescuer discards a job whose name its release does not know.
    pub(crate) rescue: &'static str,
    /// Does at once what River's leader does every few seconds.
    pub(crate) release_due: &'static str,
    /// Takes the same object, and a client's id. Gives what is due for that client, or running on it.
    pub(crate) unfinished: &'static str,
    /// Takes a client's id. Gives the jobs whose last attempt was that client's.
    pub(crate) attempted: &'static str,
}

#[derive(Debug)]
pub struct Statement {
    pub(crate) sql: &'static str,
    pub(crate) arguments: Vec<Option<String>>,
}

impl Statement {
    pub(crate) fn new<const N: usize>(sql: &'static str, arguments: [&str; N]) -> Self {
        let arguments = arguments.map(|text| Some(text.to_owned())).into();
        Self { sql, arguments }
    }

    fn query<DB: Database>(self) -> QueryScalar<'static, DB, i64, DB::Arguments>
    where
        for<'a> Option<String>: Encode<'a, DB> + Type<DB>,
        for<'r> (i64,): FromRow<'r, DB::Row>,
    {
        (self.arguments.into_iter()).fold(sqlx::query_scalar(self.sql), QueryScalar::bind)
    }
}
