//! The one database that the tracker is built for.

use fs_router::BoxError;
use sqlx::{Executor, Pool};

/// SQLite, or PostgreSQL with the feature `postgres`.
#[cfg(not(feature = "postgres"))]
pub type Db = sqlx::Sqlite;
/// PostgreSQL, or SQLite without the feature `postgres`.
#[cfg(feature = "postgres")]
pub type Db = sqlx::Postgres;

/// Connects, and runs the migrations.
#[cfg(not(feature = "postgres"))]
pub async fn open(url: &str) -> Result<Pool<Db>, BoxError> {
    if !url.starts_with("sqlite:") {
        return Err("DATABASE_URL has to begin with `sqlite:`. For PostgreSQL, build the tracker with the feature `postgres`".into());
    }
    let pool = Pool::connect(url).await?;
    sqlx::query("PRAGMA journal_mode = WAL")
        .execute(&pool)
        .await?;
    sqlx::migrate!("migrations/sqlite").run(&pool).await?;
    Ok(pool)
}

/// Connects, and runs the migrations.
#[cfg(feature = "postgres")]
pub async fn open(url: &str) -> Result<Pool<Db>, BoxError> {
    if !url.starts_with("postgres:") && !url.starts_with("postgresql:") {
        return Err("DATABASE_URL has to begin with `postgres:`. For SQLite, build the tracker without the feature `postgres`".into());
    }
    let pool = Pool::connect(url).await?;
    let query = "SELECT rolsuper OR rolbypassrls FROM pg_roles WHERE rolname = current_user";
    if sqlx::query_scalar(query).fetch_one(&pool).await? {
        return Err("this database role bypasses row-level security: connect as one without SUPERUSER and BYPASSRLS".into());
    }
    sqlx::migrate!("migrations/postgres").run(&pool).await?;
    Ok(pool)
}

/// Lets `transaction` past row-level security, to the rows of `org`. SQLite has no such thing.
pub async fn set_tenant(
    transaction: impl Executor<'_, Database = Db>,
    org: &str,
) -> sqlx::Result<()> {
    if cfg!(feature = "postgres") {
        // With `true`, it lasts only as long as the transaction.
        let set = sqlx::query("SELECT set_config('tracker.org', $1, true)");
        set.bind(org).execute(transaction).await?;
    }
    Ok(())
}
