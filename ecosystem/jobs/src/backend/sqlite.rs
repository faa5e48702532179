//! The queue on SQLite.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use futures_util::future::BoxFuture;
use onion_transaction::Tx;
use riverqueue::migrate::SqliteMigrator;
use riverqueue::{Client, ClientBuilder};
use sqlx::{Executor, Pool, Sqlite};

use super::{Backend, Driver, Ids, Migration, Row, Sql, Statement};

impl Backend for Sqlite {}

impl Driver for Sqlite {
    const SQL: Sql = Sql {
        // A transaction that has read fails at once, and does not wait, when it begins to write.
        begin: "BEGIN IMMEDIATE",
        insert: "INSERT INTO river_job
                (kind, args, max_attempts, metadata, created_at, scheduled_at, unique_key, unique_states)
            VALUES ($1, jsonb($2), $3, jsonb($4), datetime('now', 'subsec'),
                datetime('now', 'subsec', $5 || ' seconds'), CAST($6 AS blob), $7)
            ON CONFLICT DO UPDATE SET kind = kind
            RETURNING id",
        wake: r#"INSERT INTO river_notification (topic, payload)
            VALUES ('river_insert', '{"queue":"default"}')"#,
        complete: "UPDATE river_job SET state = 'completed', finalized_at = datetime('now', 'subsec')
            WHERE id = $1 AND state <> 'completed' RETURNING id",
        retry: "UPDATE river_job SET state = 'available', scheduled_at = datetime('now', 'subsec'),
                finalized_at = NULL, max_attempts = max(max_attempts, attempt + 1)
            WHERE id = $1 AND state NOT IN ('running', 'completed') RETURNING id",
        rescue: "UPDATE river_job SET
                state = iif(attempt < max_attempts, 'available', 'discarded'),
                finalized_at = iif(attempt < max_attempts, NULL, datetime('now', 'subsec')),
                errors = jsonb_insert(coalesce(errors, '[]'), '$[#]', jsonb_object(
                    'at', strftime('%Y-%m-%dT%H:%M:%fZ'), 'attempt', attempt, 'error', $2, 'trace', ''))
            WHERE state = 'running' AND unixepoch(attempted_at, 'subsec')
                < unixepoch('subsec') - (SELECT value FROM json_each($1) WHERE key = kind)
            RETURNING id",
        release_due: "UPDATE river_job SET state = 'available'
            WHERE state IN ('retryable', 'scheduled') AND scheduled_at <= datetime('now', 'subsec')
            RETURNING id",
        unfinished: "SELECT id FROM river_job
            WHERE state = 'available' AND scheduled_at <= datetime('now', 'subsec')
                    AND kind IN (SELECT key FROM json_each($1))
                OR state = 'running' AND attempted_by ->> '$[#-1]' = $2
            LIMIT 1",
        attempted: "SELECT id FROM river_job WHERE attempted_by ->> '$[#-1]' = $1 ORDER BY id",
    };

    calls!(SqliteMigrator);

    /// A hook turns every commit into a rollback, until there has been one.
    fn veto(connection: &mut Self::Connection) -> BoxFuture<'_, ()> {
        Box::pin(async {
            // After some failures SQLite has rolled back, and no other rollback would lift the veto.
            _ = connection.execute("BEGIN").await;
            if let Ok(mut handle) = connection.lock_handle().await {
                let has_ended = Arc::new(AtomicBool::new(false));
                let may_commit = Arc::clone(&has_ended);
                handle.set_commit_hook(move || may_commit.load(SeqCst));
                handle.set_rollback_hook(move || has_ended.store(true, SeqCst));
            }
        })
    }
}
