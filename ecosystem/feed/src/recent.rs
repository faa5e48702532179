//! The newest entries of the topics that have subscribers, in a bounded amount of memory.
//!
//! A subscriber is only a position. Nothing is queued for it, so one that stalls costs nothing, and
//! it needs no handover between the table and this: it takes its next entry from whichever has it.

use std::collections::{HashMap, VecDeque};

use tokio::sync::watch;

use crate::tables::{Status, Stored};

const BYTES: usize = 8 << 20;
/// What an entry takes beside its text.
const OVERHEAD: usize = 128;

#[derive(Default)]
pub(crate) struct Recent {
    /// `None` until the tables have been read.
    pub(crate) status: Option<Status>,
    /// Entries up to this position have come by.
    pub(crate) through: i64,
    topics: HashMap<String, Topic>,
    /// The topic, position and size of each entry, oldest first.
    ages: VecDeque<(String, i64, usize)>,
    bytes: usize,
}

struct Topic {
    /// All of its entries after this position are here.
    after: i64,
    entries: VecDeque<Stored>,
    subscribers: usize,
    changed: watch::Sender<()>,
}

pub(crate) enum Next {
    Here(Stored),
    InTable,
    NotYet,
}

impl Recent {
    /// Gives what tells of the topic's new entries.
    pub(crate) fn join(&mut self, topic: &str) -> watch::Receiver<()> {
        let topic = self.topics.entry(topic.into()).or_insert_with(|| Topic {
            after: self.through,
            entries: VecDeque::new(),
            subscribers: 0,
            changed: watch::Sender::new(()),
        });
        topic.subscribers += 1;
        topic.changed.subscribe()
    }

    pub(crate) fn leave(&mut self, name: &str) {
        match self.topics.get_mut(name) {
            Some(topic) if topic.subscribers > 1 => topic.subscribers -= 1,
            _ => drop(self.topics.remove(name)),
        }
    }

    pub(crate) fn next(&self, topic: &str, after: i64) -> Next {
        let Some(topic) = self.topics.get(topic).filter(|it| it.after <= after) else {
            return Next::InTable;
        };
        let seen = (topic.entries).partition_point(|entry| entry.position <= after);
        (topic.entries.get(seen).cloned()).map_or(Next::NotYet, Next::Here)
    }

    pub(crate) fn note(&mut self, status: Status) {
        let last = self.status.replace(status);
        if self.topics.is_empty() || last.is_none_or(|last| last.epoch != status.epoch) {
            self.skip_to(status.head);
        }
    }

    /// Leaves all up to `position` to the table, which knows whose entries have been removed.
    pub(crate) fn skip_to(&mut self, position: i64) {
        (self.through, self.ages, self.bytes) = (position, VecDeque::new(), 0);
        for topic in self.topics.values_mut() {
            (topic.after, topic.entries) = (position, VecDeque::new());
        }
        self.wake_all();
    }

    pub(crate) fn wake_all(&self) {
        for topic in self.topics.values() {
            topic.changed.send_replace(());
        }
    }

    pub(crate) fn add(&mut self, name: String, entry: Stored) {
        if entry.position != self.through + 1 {
            self.skip_to(entry.position - 1);
        }
        self.through = entry.position;
        let Some(topic) = self.topics.get_mut(&name) else {
            return;
        };
        let size = OVERHEAD + name.len() + entry.json.len();
        self.ages.push_back((name, entry.position, size));
        self.bytes += size;
        topic.entries.push_back(entry);
        topic.changed.send_replace(());

        while self.bytes > BYTES
            && let Some((name, position, size)) = self.ages.pop_front()
        {
            self.bytes -= size;
            // A topic that has been left and joined again begins later.
            if let Some(topic) = self.topics.get_mut(&name).filter(|it| it.after < position) {
                topic.after = position;
                topic.entries.pop_front();
                if topic.entries.len() < topic.entries.capacity() / 4 {
                    topic.entries.shrink_to_fit();
                }
            }
        }
    }
}
