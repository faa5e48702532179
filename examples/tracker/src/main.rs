//! Serves the tracker on `HOST` and `PORT`, from `DATABASE_URL` or else from `tracker.db`.

use std::env;

use fs_router::BoxError;
use onion_cors::Cors;
use onion_logger::Logger;
use tracker::{Tracker, WebhookReceiver};

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let url = env::var("DATABASE_URL").unwrap_or_else(|_| "sqlite://tracker.db?mode=rwc".into());
    let origin = env::var("WEB_ORIGIN").ok();
    let cors = origin.map(|origin| Cors::origins([origin])).transpose()?;
    let mut tracker = Tracker::open(&url).await?;
    if let Ok(url) = env::var("WEBHOOK_URL") {
        let secret = env::var("WEBHOOK_SECRET").or(Err("WEBHOOK_URL needs a WEBHOOK_SECRET"))?;
        tracker.webhook = Some(WebhookReceiver::new(&url, &secret)?);
    }
    let workers = tracker::workers(&tracker);
    let router = tracker::builder(tracker)
        .middleware(Logger::new())
        .middleware(cors)
        .build()?;
    Ok(workers.run(router.serve_from_env()).await??)
}
