//! Telling another service of each new issue.

use std::time::Duration;

use fs_router::BoxError;
use fs_router::prelude::*;
use onion_jobs::{Attempt, Job};

use crate::Tracker;
use crate::model::Issue;

/// The issue as it was opened, however it has changed by the time of the delivery.
#[derive(Deserialize, Serialize)]
pub struct Announce {
    pub org: String,
    pub project: i64,
    pub issue: Issue,
}

impl Job for Announce {
    const NAME: &'static str = "announce_issue";
    const TIME_LIMIT: Duration = Duration::from_secs(15);
}

pub async fn announce(job: Announce, attempt: Attempt<Tracker>) -> Result<(), BoxError> {
    let receiver = attempt.state().webhook.as_ref();
    let receiver = receiver.ok_or("WEBHOOK_URL is no longer set")?;
    let body = json!({ "type": "issue.opened", "data": job }).to_string();
    receiver.deliver(&attempt.key(), body).await
}
