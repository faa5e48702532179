//! The queue on PostgreSQL.

use futures_util::future::BoxFuture;
use onion_transaction::Tx;
use riverqueue::migrate::PostgresMigrator;
use riverqueue::{Client, ClientBuilder};
use sqlx::{Executor, Pool, Postgres};

use super::{Backend, Driver, Ids, Migration, Row, Sql, Statement};

impl Backend for Postgres {}

impl Driver for Postgres {
    const SQL: Sql = Sql {
        begin: "BEGIN",
        // Unlike `DO NOTHING`, the update gives the id of the job that is there.
        insert: "INSERT INTO river_job
                (kind, args, max_attempts, metadata, scheduled_at, unique_key, unique_states)
            VALUES ($1, $2::jsonb, $3::smallint, $4::jsonb,
                statement_timestamp() + make_interval(secs => $5::float8),
                sha256(convert_to($6, 'UTF8')), $7::integer::bit(8))
            ON CONFLICT (unique_key) WHERE unique_key IS NOT NULL AND unique_states IS NOT NULL
                AND river_job_state_in_bitmask(unique_states, state)
            DO UPDATE SET kind = river_job.kind
            RETURNING id",
        wake: r#"SELECT 0::bigint
            FROM pg_notify(current_schema() || '.river_insert', '{"queue":"default"}')"#,
        complete: "UPDATE river_job SET state = 'completed', finalized_at = statement_timestamp()
            WHERE id = $1::bigint AND state <> 'completed' RETURNING id",
        retry: "UPDATE river_job SET state = 'available', scheduled_at = now(), finalized_at = NULL,
                max_attempts = greatest(max_attempts, attempt + 1)
            WHERE id = $1::bigint AND state NOT IN ('running', 'completed') RETURNING id",
        rescue: "UPDATE river_job SET
                state = CASE WHEN attempt < max_attempts THEN 'available' ELSE 'discarded' END::river_job_state,
                finalized_at = CASE WHEN attempt >= max_attempts THEN now() END,
                errors = array_append(errors,
                    jsonb_build_object('at', now(), 'attempt', attempt, 'error', $2, 'trace', ''))
            WHERE id IN (
                SELECT id FROM river_job WHERE state = 'running'
                    AND attempted_at < now() - make_interval(secs => ($1::jsonb ->> kind)::float8)
                FOR UPDATE SKIP LOCKED)
            RETURNING id",
        release_due: "UPDATE river_job SET state = 'available'
            WHERE state IN ('retryable', 'scheduled') AND scheduled_at <= now() RETURNING id",
        unfinished: "SELECT id FROM river_job
            WHERE state = 'available' AND scheduled_at <= now() AND $1::jsonb ? kind
                OR state = 'running' AND attempted_by[cardinality(attempted_by)] = $2
            LIMIT 1",
        attempted: "SELECT id FROM river_job
            WHERE attempted_by[cardinality(attempted_by)] = $1 ORDER BY id",
    };

    calls!(PostgresMigrator);

    /// After any failed statement, PostgreSQL answers a `COMMIT` by rolling back.
    fn veto(connection: &mut Self::Connection) -> BoxFuture<'_, ()> {
        Box::pin(async {
            _ = connection
                .execute("SELECT 'a job could not be enqueued'::integer")
                .await
        })
    }
}
