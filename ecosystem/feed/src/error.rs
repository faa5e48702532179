//! What can go wrong, and how a client is told.

use std::sync::Arc;

use onion::__private::declared::{self, Case, Declared, Refuse, Registered};
use onion::Refusal;
use onion::http::header::RETRY_AFTER;

pub(crate) const LONGEST_TOPIC: usize = 1000;

/// Why the feed has failed. `?` turns it into a [`Refusal`] with the status and the code of its
/// variant. OpenAPI lists those where it is a `#[refuse(transparent)]` variant of a handler's error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FeedError {
    /// 400, `invalid_event_id`.
    #[error("The last event's id is malformed")]
    InvalidId,
    /// 410, `unknown_event_id`: it is from the future, from another feed, or from before the
    /// database was replaced.
    #[error("The last event's id is not one of this feed: start again without it")]
    UnknownId,
    /// 410, `expired_event_id`: a later entry of the topic has been removed.
    #[error("Entries after the last event are no longer kept: start again without its id")]
    ExpiredId,
    /// 400, `invalid_topic`.
    #[error("A topic has at most {LONGEST_TOPIC} bytes, and no NUL")]
    InvalidTopic,
    /// 503, `unreadable_entry`: the event does not fit this program's type, as when a newer
    /// release has published it. It is the one error after which a subscription goes on.
    #[error("This server cannot read the entry {id}")]
    #[non_exhaustive]
    Unreadable {
        /// The entry's.
        id: String,
        /// What does not fit.
        source: serde_json::Error,
    },
    /// 503, `feed_unavailable`: the feed has not yet been able to read its tables.
    #[error("The feed is not available now: try again")]
    Unavailable(#[source] Arc<sqlx::Error>),
    /// 503, `feed_unavailable`: the feed or its pool has been closed.
    #[error("The feed has been closed: connect again")]
    Closed,
    /// What the same error of any query gets, which is mostly a 500.
    #[error("the feed could not write to its tables, which Feed::migrate creates: {0}")]
    Database(#[from] sqlx::Error),
}

fn cases() -> [Case; 6] {
    [
        (400, "invalid_event_id", "The last event's id is malformed"),
        (410, "unknown_event_id", "The id is not one of this feed"),
        (410, "expired_event_id", "Later entries are no longer kept"),
        (400, "invalid_topic", "The topic cannot be stored"),
        (503, "unreadable_entry", "This server cannot read an entry"),
        (503, "feed_unavailable", "The feed is not available now"),
    ]
    .map(|(status, code, when)| Case::new(status, code, when))
}

// As `#[derive(Refuse)]` would write it, which needs the router.
impl Refuse for FeedError {
    fn into_refusal(self) -> Refusal {
        let [invalid, unknown, expired, topic, unreadable, unavailable] = cases();
        match self {
            Self::InvalidId => invalid.refuse(self),
            Self::UnknownId => unknown.refuse(self),
            Self::ExpiredId => expired.refuse(self),
            Self::InvalidTopic => topic.refuse(self),
            Self::Unreadable { .. } => unreadable.refuse(self),
            Self::Unavailable(_) | Self::Closed => {
                unavailable.refuse(self).with_header(RETRY_AFTER, 1.into())
            }
            Self::Database(_) => declared::internal(self),
        }
    }

    fn declare(all: &mut Vec<Declared>) {
        all.extend(cases().map(Declared::Case));
    }
}

declared::submit!(Registered::of::<FeedError>());
