//! What all routes share.

use fs_router::BoxError;
use onion_feed::Feed;
use onion_idempotency::InTransaction;
use onion_jobs::Queue;
use onion_jwt_auth::JwtAuth;
use sqlx::Pool;

use crate::database::{self, Db};
use crate::model::Change;
use crate::webhook::WebhookReceiver;

/// The app's state.
#[derive(Clone, Debug)]
pub struct Tracker {
    /// The database.
    pub pool: Pool<Db>,
    /// Signs and verifies tokens, with a secret that the first migration has drawn.
    pub auth: JwtAuth,
    /// The jobs.
    pub queue: Queue<Db>,
    /// The changes, with each organisation as a topic.
    pub feed: Feed<Db, Change>,
    /// Who is told of new issues, if anyone.
    pub webhook: Option<WebhookReceiver>,
}

impl Tracker {
    /// Connects to the database, and brings it up to date.
    pub async fn open(url: &str) -> Result<Self, BoxError> {
        let pool = database::open(url).await?;
        InTransaction::create_table(&pool).await?;
        let queue = Queue::new(pool.clone())?;
        queue.migrate().await?;
        let feed = Feed::new(pool.clone(), "changes");
        feed.migrate().await?;
        let secret: String = sqlx::query_scalar("SELECT token_secret FROM settings")
            .fetch_one(&pool)
            .await?;
        let auth = JwtAuth::hs256(secret)?;
        Ok(Self {
            pool,
            auth,
            queue,
            feed,
            webhook: None,
        })
    }
}
