//! What is stored beside a job's fields: whose it is, and which request it follows from.

use onion::__private::Tracer;
use riverqueue::JobRow;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tracing::Span;

/// Ours among the keys of River's `metadata` column. A change of meaning needs a new one.
const KEY: &str = "onion_v1";

/// Without a logger further out, a request's id is whatever the client has sent.
const LONGEST_REQUEST_ID: usize = 128;

tokio::task_local! {
    /// That of the job which is running, for those which it enqueues.
    pub(crate) static REQUEST_ID: Option<String>;
}

#[derive(Default, Deserialize, Serialize)]
pub(crate) struct Metadata {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) owner: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) request_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    traceparent: Option<String>,
}

impl Metadata {
    /// For a job that is enqueued now.
    pub(crate) fn new(owner: Option<String>, request_id: Option<&str>) -> Self {
        let request_id = request_id.filter(|id| id.len() <= LONGEST_REQUEST_ID);
        let inherited = || REQUEST_ID.try_with(Clone::clone).ok().flatten();
        Self {
            owner,
            request_id: request_id.map(str::to_owned).or_else(inherited),
            traceparent: Tracer::get().and_then(|tracer| (tracer.current)()),
        }
    }

    pub(crate) fn of(row: &JobRow) -> Self {
        row.metadata.get(KEY).ok().flatten().unwrap_or_default()
    }

    pub(crate) fn to_json(&self) -> String {
        json!({ KEY: self }).to_string()
    }

    /// That of an attempt. It is at the level of errors, so that no filter keeps an event and drops its ids.
    pub(crate) fn span(&self, row: &JobRow) -> Span {
        let traceparent = self.traceparent.as_deref();
        let span = tracing::error_span!(
            target: "onion_jobs",
            parent: None,
            "job",
            job = row.kind,
            job_id = row.id,
            attempt = row.attempt,
            request_id = self.request_id,
            trace_id = traceparent.and_then(|text| text.split('-').nth(1)).map(tracing::field::display),
        );
        if let (Some(tracer), Some(traceparent)) = (Tracer::get(), traceparent) {
            (tracer.resume)(&span, traceparent);
        }
        span
    }
}
