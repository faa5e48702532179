use std::time::Duration;

use fs_router::prelude::*;
use fs_router::{Events, LastEventId};
use onion_feed::{Entry, FeedError};

use crate::model::Change;
use crate::{Member, Tracker};

/// The longest that a removed member goes on reading.
const MAX_AGE: Duration = Duration::from_secs(60);

#[derive(Debug, thiserror::Error, Refuse)]
#[error(transparent)]
pub enum FollowError {
    #[refuse(transparent)]
    Feed(#[from] FeedError),
}

/// Follow the changes to issues, as they are committed
pub async fn get(
    State(tracker): State<Tracker>,
    Provided(member): Provided<Member>,
    last: LastEventId,
) -> Result<Events<Entry<Change>>, FollowError> {
    let entries = tracker.feed.subscribe(&member.org, last.get()).await?;
    Ok(Events::try_new(entries)
        .id(|entry| entry.id.clone())
        .max_age(MAX_AGE))
}
