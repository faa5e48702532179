//! A job in the trace and the log of its request.

use onion::{Onion, Refusal};
use onion_jobs::{Attempt, Job, Queue, Workers};
use onion_logger::Logger;
use onion_telemetry::Telemetry;
use onion_transaction::{Transactions, Tx};
use sqlx::Sqlite;
use sqlx::sqlite::SqlitePoolOptions;

use crate::collector::{exported, hex};

/// It enqueues so many more, one from the other.
#[derive(serde::Deserialize, serde::Serialize)]
struct Chain(u32);

impl Job for Chain {
    const NAME: &'static str = "chain";
}

async fn chain(job: Chain, attempt: Attempt<Queue<Sqlite>>) -> Result<(), onion_jobs::QueueError> {
    tracing::info!("{} to go", job.0);
    let mut tx = attempt.state().begin().await?;
    if let Some(left) = job.0.checked_sub(1) {
        attempt.state().enqueue(&mut tx, Chain(left)).await?;
    }
    attempt.commit(tx).await
}

#[tokio::test]
async fn a_job_and_the_job_that_it_enqueues_lead_back_to_the_request() {
    let scenario = async {
        let pool = SqlitePoolOptions::new().max_connections(1);
        let pool = pool.connect("sqlite::memory:").await.unwrap();
        let queue = Queue::new(pool.clone()).unwrap();
        queue.migrate().await.unwrap();
        let workers = Workers::new(&queue, queue.clone()).add(chain);
        let handler = async move |mut tx: Tx<Sqlite>| {
            queue.enqueue(&mut tx, Chain(1)).await?;
            Ok::<_, Refusal>(())
        };
        let stack = Onion::new().with(Telemetry::new()).with(Logger::new());
        let app = testkit::behind(stack.with(Transactions::new(pool)), handler);
        let call = testkit::request("POST", "/").header("x-request-id", "order-7");
        call.send(&app).await;
        workers.run_due().await.unwrap();
    };
    let Some(received) = exported(&[], scenario).await else {
        return;
    };
    let (spans, log) = (&received.spans, &received.log);
    let request = spans.iter().find(|span| span.name.starts_with("POST"));
    let request = request.unwrap();
    let mut parent = request;
    for line in ["1 to go", "0 to go"] {
        let job = spans
            .iter()
            .find(|span| span.parent_span_id == parent.span_id);
        parent = job.unwrap_or_else(|| panic!("{spans:?}"));
        assert_eq!(
            (&*parent.name, &parent.trace_id),
            ("job", &request.trace_id)
        );
        let ids = format!("request_id=\"order-7\" trace_id={}", hex(&request.trace_id));
        assert!(log.contains(&format!("{ids}}}: {line}")), "{log}");
    }
    let names = Vec::from_iter(spans.iter().map(|span| &span.name));
    assert_eq!(names.len(), 3, "{names:?}");
}
