//! The statements on one feed's rows. The README tells what the columns mean.

use std::sync::Arc;
use std::time::Duration;

use sqlx::{Executor, Pool};

use crate::backend::Driver;
use crate::connection::Connection;

/// So many entries are removed in one transaction.
const SWEEP: i64 = 1000;
/// So many topics keep the position of their last removed entry.
const TOPICS: i64 = 100_000;

/// The most that one read gives, though always at least one entry.
#[derive(Clone, Copy)]
struct Size {
    entries: i64,
    bytes: i64,
}

const FOR_SERVER: Size = Size {
    entries: 1000,
    bytes: 1 << 20,
};
/// Each subscriber that is catching up holds one such page.
const FOR_SUBSCRIBER: Size = Size {
    entries: 100,
    bytes: 8 << 10,
};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Status {
    pub(crate) epoch: i64,
    /// The last position that has been given.
    pub(crate) head: i64,
    /// Entries up to this position are gone.
    pub(crate) removed: i64,
    pub(crate) has_pending: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Stored {
    pub(crate) position: i64,
    pub(crate) json: Arc<str>,
}

/// A topic's entries after a position, as of one moment.
pub(crate) struct Page {
    pub(crate) epoch: i64,
    /// No later entry of the topic has been removed.
    pub(crate) removed: i64,
    pub(crate) entries: Vec<Stored>,
    /// The topic has no other entry up to this position.
    pub(crate) through: i64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Retention {
    pub(crate) age: Duration,
    pub(crate) entries: u64,
}

pub(crate) struct Tables<DB: Driver> {
    pub(crate) connection: Connection<DB>,
    /// Expressions, for the feed's name and for its last position.
    feed: String,
    head: String,
}

/// Any text stays text, whatever the session's rules for quoting are.
fn literal<DB: Driver>(text: &str) -> String {
    DB::from_hex(&String::from_iter(
        text.bytes().map(|byte| format!("{byte:02x}")),
    ))
}

/// Creates the tables, unless they are there.
pub(crate) async fn create<DB: Driver>(pool: &Pool<DB>) -> sqlx::Result<()> {
    let mut connection = pool.acquire().await?;
    let found = DB::executor(&mut connection).fetch_all(DB::EXISTS).await?;
    if found.is_empty() {
        DB::write(&mut connection, DB::CREATE.into()).await?;
    }
    Ok(())
}

impl<DB: Driver> Tables<DB> {
    pub(crate) fn new(pool: Pool<DB>, name: &str) -> Self {
        let feed = literal::<DB>(name);
        let head = format!(
            "coalesce((SELECT max(position) FROM feed_entries_v1 WHERE feed = {feed}),
            (SELECT removed FROM feeds_v1 WHERE name = {feed}))"
        );
        Self {
            connection: Connection::new(pool),
            feed,
            head,
        }
    }

    /// Gives the feed its row, if it has none.
    pub(crate) async fn status(&self) -> sqlx::Result<Status> {
        let Self { feed, head, .. } = self;
        let pending = DB::positioning(feed, head).map_or("false".into(), |[pending, _]| pending);
        let sql = format!(
            "SELECT epoch, {head}, removed, CAST({pending} AS INTEGER)
            FROM feeds_v1 WHERE name = {feed}"
        );
        let mut rows = self.connection.read(sql.clone()).await?;
        if rows.is_empty() {
            let insert = format!(
                "INSERT INTO feeds_v1 (name, epoch) VALUES ({feed}, {}) ON CONFLICT DO NOTHING",
                DB::RANDOM
            );
            self.connection.write(insert).await?;
            rows = self.connection.read(sql).await?;
        }
        let row = rows.first().ok_or(sqlx::Error::RowNotFound)?;
        Ok(Status {
            epoch: DB::number(row, 0)?,
            head: DB::number(row, 1)?,
            removed: DB::number(row, 2)?,
            has_pending: DB::number(row, 3)? != 0,
        })
    }

    pub(crate) async fn give_positions(&self) -> sqlx::Result<()> {
        match DB::positioning(&self.feed, &self.head) {
            Some([_, statements]) => self.connection.write(statements).await,
            None => Ok(()),
        }
    }

    /// Makes all ids of `epoch` unknown, unless another server has.
    pub(crate) async fn end_epoch(&self, epoch: i64) -> sqlx::Result<()> {
        let (feed, random) = (&self.feed, DB::RANDOM);
        let sql =
            format!("UPDATE feeds_v1 SET epoch = {random} WHERE name = {feed} AND epoch = {epoch}");
        self.connection.write(sql).await
    }

    /// A query for the first entries that meet `condition`. `found` counts those that it would
    /// give but for their bytes.
    fn first(&self, condition: &str, Size { entries, bytes }: Size) -> String {
        format!(
            "SELECT * FROM (
                SELECT *, count(*) OVER () AS found,
                    sum(octet_length(event)) OVER (ORDER BY position) - octet_length(event) AS bytes
                FROM (
                    SELECT position, topic, event FROM feed_entries_v1
                    WHERE feed = {} AND {condition} ORDER BY position LIMIT {entries}
                ) AS counted
            ) AS measured WHERE bytes < {bytes}",
            self.feed
        )
    }

    /// The next entries of all topics, each with its topic.
    pub(crate) async fn between(
        &self,
        after: i64,
        through: i64,
    ) -> sqlx::Result<Vec<(String, Stored)>> {
        let condition = format!("position > {after} AND position <= {through}");
        let sql = self.first(&condition, FOR_SERVER) + " ORDER BY position";
        let rows = self.connection.read(sql).await?;
        let entry = |row| Ok((DB::text(row, 1)?.into(), stored::<DB>(row)?));
        rows.iter().map(entry).collect()
    }

    pub(crate) async fn page(&self, topic: &str, after: i64) -> sqlx::Result<Page> {
        let (Self { feed, head, .. }, topic) = (self, literal::<DB>(topic));
        let condition = format!("topic = {topic} AND position > {after}");
        let sql = format!(
            "SELECT position, coalesce(found, 0), event, epoch, {head}, coalesce(
                (SELECT removed FROM feed_topics_v1 WHERE feed = {feed} AND topic = {topic}),
                forgotten)
            FROM feeds_v1 LEFT JOIN ({}) AS page ON true WHERE name = {feed} ORDER BY position",
            self.first(&condition, FOR_SUBSCRIBER)
        );
        let rows = self.connection.read(sql).await?;
        let first = rows.first().ok_or(sqlx::Error::RowNotFound)?;
        let found = DB::number(first, 1)?;
        let entries = rows.iter().take(found as usize).map(stored::<DB>);
        let entries = entries.collect::<sqlx::Result<Vec<_>>>()?;
        let is_cut = found == FOR_SUBSCRIBER.entries || found > entries.len() as i64;
        Ok(Page {
            epoch: DB::number(first, 3)?,
            removed: DB::number(first, 5)?,
            through: match entries.last() {
                Some(last) if is_cut => last.position,
                _ => DB::number(first, 4)?,
            },
            entries,
        })
    }

    /// Removes some of the entries that are no longer to be kept. Tells whether there may be more.
    pub(crate) async fn sweep(&self, status: Status, keep: Retention) -> sqlx::Result<bool> {
        let (feed, removed) = (&self.feed, status.removed);
        let surplus = status.head.saturating_sub_unsigned(keep.entries).max(0);
        let sql = format!(
            "SELECT coalesce(max(position), 0) FROM feed_entries_v1
            WHERE feed = {feed} AND position > {removed} AND position <= {}
                AND (position <= {surplus} OR added_at < {} - {})",
            removed + SWEEP,
            DB::NOW,
            keep.age.as_secs_f64().ceil().min(u32::MAX.into()),
        );
        let rows = self.connection.read(sql).await?;
        let last = DB::number(rows.first().ok_or(sqlx::Error::RowNotFound)?, 0)?;
        if last == 0 {
            return Ok(false);
        }
        let old = format!(
            "FROM feed_entries_v1 WHERE feed = {feed} AND position > {removed} AND position <= {last}"
        );
        // The first statement makes another server's sweep wait.
        let mut sql = format!(
            "UPDATE feeds_v1 SET removed = {last} WHERE name = {feed} AND removed < {last};
            INSERT INTO feed_topics_v1 (feed, topic, removed)
            SELECT feed, topic, max(position) {old} GROUP BY feed, topic
            ON CONFLICT (feed, topic) DO UPDATE SET removed = excluded.removed;
            DELETE {old};"
        );
        // To count the topics takes too long for every sweep.
        if last / (TOPICS / 10) > removed / (TOPICS / 10) {
            sql += &format!(
                "UPDATE feeds_v1 SET forgotten = coalesce((
                    SELECT removed FROM feed_topics_v1 WHERE feed = {feed}
                    ORDER BY removed DESC LIMIT 1 OFFSET {TOPICS}
                ), forgotten) WHERE name = {feed};
                DELETE FROM feed_topics_v1 WHERE feed = {feed}
                    AND removed <= (SELECT forgotten FROM feeds_v1 WHERE name = {feed});"
            );
        }
        self.connection.write(sql).await?;
        Ok(last == removed + SWEEP)
    }
}

fn stored<DB: Driver>(row: &DB::Row) -> sqlx::Result<Stored> {
    let (position, json) = (DB::number(row, 0)?, DB::text(row, 2)?.into());
    Ok(Stored { position, json })
}
