//! One subscriber's way through a topic.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::stream::{self, BoxStream, Stream, StreamExt};
use serde::de::DeserializeOwned;
use tokio::sync::watch;
use tokio::time::timeout;

use crate::backend::Driver;
use crate::entry::{Entry, Id};
use crate::error::FeedError;
use crate::reader::{Owner, WAIT};
use crate::recent::Next;
use crate::tables::Stored;

/// A stream of a topic's entries, from [`Feed::subscribe`](crate::Feed::subscribe).
///
/// It waits for a database that is away. It ends only after an error, and goes on after
/// [`FeedError::Unreadable`].
#[must_use]
pub struct Subscription<T> {
    start: Id,
    is_polled: bool,
    entries: BoxStream<'static, Result<Entry<T>, FeedError>>,
}

impl<T> Subscription<T> {
    /// The id after which it begins. A client that has had no entry yet needs it to resume without
    /// a gap, so send it first. fs-router's `Events` does that by itself, if it has ids. Where those
    /// are not the entries' own, give it a `start_id` in their form.
    pub fn start_id(&self) -> String {
        self.start.to_string()
    }
}

impl<T: DeserializeOwned + 'static> Subscription<T> {
    pub(crate) async fn open<DB: Driver>(
        owner: Arc<Owner<DB>>,
        topic: &str,
        last: Option<Id>,
    ) -> Result<Self, FeedError> {
        // Another server may have given the id a moment ago.
        let refreshed = match owner.0.refresh().await {
            Err(FeedError::Closed) => return Err(FeedError::Closed),
            refreshed => refreshed,
        };
        let (status, changed, start) = {
            let mut recent = owner.0.recent();
            let head = recent.status.map(|status| Id {
                epoch: status.epoch,
                position: status.head,
            });
            // A browser does not come back after a 503, so an outage refuses as few as it can.
            let Some(start) = last.or(head) else {
                return Err(refreshed.err().unwrap_or(FeedError::Closed));
            };
            let status = recent.status.filter(|_| refreshed.is_ok());
            (status, recent.join(topic), start)
        };
        let mut cursor = Cursor {
            owner,
            topic: topic.into(),
            changed,
            at: start,
            page: Vec::new().into_iter(),
            is_checked: status.is_some(),
        };
        if let Some(status) = status {
            cursor.check()?;
            if start.position < status.removed {
                timeout(WAIT, cursor.read_page()).await.unwrap_or(Ok(()))?;
            }
        }
        let entries = stream::unfold(Some(cursor), async |cursor| {
            let mut cursor = cursor?;
            Some(match cursor.next().await {
                Ok(stored) => (entry(cursor.at.epoch, &stored), Some(cursor)),
                Err(error) => (Err(error), None),
            })
        });
        let entries = entries.fuse().boxed();
        Ok(Self {
            start,
            is_polled: false,
            entries,
        })
    }
}

fn entry<T: DeserializeOwned>(epoch: i64, stored: &Stored) -> Result<Entry<T>, FeedError> {
    let position = stored.position;
    let id = Id { epoch, position }.to_string();
    match serde_json::from_str(&stored.json) {
        Ok(event) => Ok(Entry { id, event }),
        Err(source) => Err(FeedError::Unreadable { id, source }),
    }
}

struct Cursor<DB: Driver> {
    owner: Arc<Owner<DB>>,
    topic: Box<str>,
    changed: watch::Receiver<()>,
    /// Each of the topic's entries up to here has been given, or is in `page`.
    at: Id,
    page: std::vec::IntoIter<Stored>,
    /// Whether the database has been asked since the subscriber came.
    is_checked: bool,
}

impl<DB: Driver> Cursor<DB> {
    fn check(&self) -> Result<(), FeedError> {
        match self.owner.0.recent().status {
            Some(now) if now.epoch == self.at.epoch && now.head >= self.at.position => Ok(()),
            _ => Err(FeedError::UnknownId),
        }
    }

    async fn next(&mut self) -> Result<Stored, FeedError> {
        while !self.is_checked {
            match Box::pin(self.owner.0.refresh()).await {
                Ok(()) => self.is_checked = self.check().map(|()| true)?,
                Err(FeedError::Closed) => return Err(FeedError::Closed),
                Err(_) => {}
            }
        }
        loop {
            // A backlog in memory must not keep the thread from other tasks.
            tokio::task::coop::consume_budget().await;
            self.changed.mark_unchanged();
            if self.owner.0.is_closed() {
                return Err(FeedError::Closed);
            }
            if let Some(stored) = self.page.next() {
                return Ok(stored);
            }
            match self.look()? {
                Next::Here(stored) => return Ok(stored),
                Next::InTable => Box::pin(self.read_page()).await?,
                Next::NotYet => {
                    self.page = Vec::new().into_iter();
                    _ = self.changed.changed().await;
                }
            }
        }
    }

    fn look(&mut self) -> Result<Next, FeedError> {
        let recent = self.owner.0.recent();
        if recent.status.is_some_and(|now| now.epoch != self.at.epoch) {
            return Err(FeedError::UnknownId);
        }
        let next = recent.next(&self.topic, self.at.position);
        if let Next::Here(stored) = &next {
            self.at.position = stored.position;
        }
        Ok(next)
    }

    /// Changes nothing if the database fails.
    async fn read_page(&mut self) -> Result<(), FeedError> {
        let Some(page) = self.owner.0.page(&self.topic, self.at.position).await else {
            return Ok(());
        };
        if page.epoch != self.at.epoch || page.through < self.at.position {
            return Err(FeedError::UnknownId);
        }
        if page.removed > self.at.position {
            return Err(FeedError::ExpiredId);
        }
        (self.at.position, self.page) = (page.through, page.entries.into_iter());
        Ok(())
    }
}

impl<DB: Driver> Drop for Cursor<DB> {
    fn drop(&mut self) {
        self.owner.0.recent().leave(&self.topic);
    }
}

impl<T> Stream for Subscription<T> {
    type Item = Result<Entry<T>, FeedError>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if !std::mem::replace(&mut self.is_polled, true) {
            onion::__private::tell_start(self.start_id());
        }
        self.entries.poll_next_unpin(context)
    }
}

impl<T> fmt::Debug for Subscription<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription")
            .field("start_id", &self.start_id())
            .finish_non_exhaustive()
    }
}
