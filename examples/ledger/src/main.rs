//! Serves the ledger on `HOST` and `PORT`, from `DATABASE_URL` or else from `ledger.db`.

use std::env;

use fs_router::BoxError;
use ledger::Ledger;

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let url = env::var("DATABASE_URL").unwrap_or_else(|_| "sqlite://ledger.db?mode=rwc".into());
    let webhook_secret = env::var("WEBHOOK_SECRET").or_else(|_| {
        eprintln!("WEBHOOK_SECRET is not set, so no deposit will be taken");
        ledger::random_secret()
    })?;
    let ledger = Ledger::new(&url, &webhook_secret)?;
    let router = ledger::router(ledger.clone())?;
    ledger.migrate().await?;
    Ok(router.serve_from_env().await?)
}
