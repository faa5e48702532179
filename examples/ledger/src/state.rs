//! What all routes share.

use fs_router::BoxError;
use onion_idempotency::InTransaction;
use onion_transaction::Dialect;
use onion_webhook::Webhook;
use sqlx::AnyPool;
use sqlx::any::AnyPoolOptions;

/// The app's state.
#[derive(Clone, Debug)]
pub struct Ledger {
    /// SQLite or PostgreSQL.
    pub pool: AnyPool,
    /// Checks that a deposit comes from the bank.
    pub bank: Webhook,
}

impl Ledger {
    /// Connects only when it has to, so that `fs-router openapi` needs no database.
    pub fn new(database_url: &str, webhook_secret: &str) -> Result<Self, BoxError> {
        sqlx::any::install_default_drivers();
        // SQLite has one writer at a time, and the pool's queue is fairer than its lock.
        let connections = if database_url.starts_with("sqlite") {
            1
        } else {
            10
        };
        let pool = AnyPoolOptions::new().max_connections(connections);
        Ok(Self {
            pool: pool.connect_lazy(database_url)?,
            bank: Webhook::standard(webhook_secret)?,
        })
    }

    /// Brings the database up to date.
    pub async fn migrate(&self) -> Result<(), BoxError> {
        let migrations = if Dialect::of(&self.pool) == Dialect::Sqlite {
            sqlx::query("PRAGMA journal_mode = WAL")
                .execute(&self.pool)
                .await?;
            sqlx::migrate!("migrations/sqlite")
        } else {
            sqlx::migrate!("migrations/postgres")
        };
        migrations.run(&self.pool).await?;
        Ok(InTransaction::create_table(&self.pool).await?)
    }
}
