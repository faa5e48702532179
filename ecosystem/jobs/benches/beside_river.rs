//! What this crate costs beside bare River, on a PostgreSQL of its own.

use std::sync::Arc;
use std::time::{Duration, Instant};

use onion::Refusal;
use onion_jobs::{Attempt, Job, Queue, Workers};
use onion_transaction::{Transactions, Tx};
use riverqueue::{BoxError, Client, JobArgs, QueueConfig, WorkOutcome};
use serde::{Deserialize, Serialize};
use sqlx::postgres::PgConnectOptions;
use sqlx::{Executor, PgPool, Postgres};
use tokio::sync::Semaphore;

#[derive(Deserialize, Serialize)]
struct Receipt {
    order: i64,
    address: String,
}

impl Job for Receipt {
    const NAME: &'static str = "receipt";
}

impl JobArgs for Receipt {
    const KIND: &'static str = "receipt";
}

fn receipt() -> Receipt {
    let address = "ann@shop.example".to_owned();
    Receipt { order: 7, address }
}

/// How many statements the server logs during `work`, without a `BEGIN` and a `COMMIT`.
async fn statements(pool: &PgPool, work: impl AsyncFn()) -> usize {
    let logged = async || {
        let log = "SELECT pg_read_file(current_setting('data_directory') || '/../log')";
        let log: String = sqlx::query_scalar(log).fetch_one(pool).await.unwrap();
        log.matches("LOG:  statement: ").count() + log.matches("LOG:  execute ").count()
    };
    // River asks once what the server can do.
    work().await;
    // Both then wake the workers, which they do at most every 100 ms.
    tokio::time::sleep(Duration::from_millis(150)).await;
    let before = logged().await;
    work().await;
    logged().await - before - 2
}

async fn count_statements(pool: &PgPool, jobs: usize) {
    let options = PgConnectOptions::clone(&pool.connect_options());
    let logged = PgPool::connect_lazy_with(options.options([("log_statement", "all")]));
    let queue = Queue::new(logged.clone()).unwrap();
    let handler = async move |mut tx: Tx<Postgres>| {
        for _ in 0..jobs {
            queue.enqueue(&mut tx, receipt()).await?;
        }
        Ok::<_, Refusal>(())
    };
    let app = testkit::behind(Transactions::new(logged.clone()), handler);
    let request = async || assert_eq!(testkit::request("POST", "/").send(&app).await.status, 200);
    let ours = statements(pool, request).await;

    let client = Client::builder(&logged).build().unwrap();
    let transaction = async || {
        let mut tx = logged.begin().await.unwrap();
        for _ in 0..jobs {
            client.insert(receipt()).tx(&mut tx).await.unwrap();
        }
        tx.commit().await.unwrap();
    };
    let bare = statements(pool, transaction).await;
    println!("| Statements to enqueue {jobs} | {ours} | {bare} | |");
    // With more, a slow machine wakes the workers more often.
    assert!(jobs > 1 || (1..=bare).contains(&ours));
}

/// Jobs a second, from the workers' start until all are recorded as done.
async fn work_off(pool: &PgPool, jobs: u32, concurrency: usize, is_bare: bool) -> f64 {
    pool.execute("TRUNCATE river_job").await.unwrap();
    let fill = "INSERT INTO river_job (kind, args, max_attempts, metadata)
        SELECT 'receipt', $1, 25, $2::jsonb FROM generate_series(1, $3)";
    let metadata = match is_bare {
        true => "{}",
        false => r#"{"onion_v1":{"request_id":"3f9c01d27be4a865"}}"#,
    };
    let fill = sqlx::query(fill)
        .bind(sqlx::types::Json(receipt()))
        .bind(metadata);
    fill.bind(i64::from(jobs)).execute(pool).await.unwrap();
    pool.execute("VACUUM ANALYZE river_job").await.unwrap();

    let done = Arc::new(Semaphore::new(0));
    let all_done = async { drop(done.acquire_many(jobs).await) };
    let began = Instant::now();
    if is_bare {
        let (done, mut workers) = (Arc::clone(&done), riverqueue::Workers::new());
        let work = move |_, _: riverqueue::Job<Receipt>| {
            done.add_permits(1);
            async { Ok::<_, BoxError>(WorkOutcome::Complete) }
        };
        workers.add_fn(work).unwrap();
        // Its default of 100 ms would hold it back.
        let claims = QueueConfig::new(concurrency).with_fetch_cooldown(Duration::from_millis(10));
        let client = Client::builder(pool)
            .workers(workers)
            .queue("default", claims);
        let mut running = client.build().unwrap().start().unwrap();
        all_done.await;
        running.stop().await.unwrap();
    } else {
        let work = async |_: Receipt, attempt: Attempt<Arc<Semaphore>>| {
            attempt.state().add_permits(1);
            Ok::<_, BoxError>(())
        };
        let workers = Workers::new(&Queue::new(pool.clone()).unwrap(), Arc::clone(&done));
        let workers = workers.add(work).concurrency(concurrency);
        workers.run(all_done).await.unwrap();
    }
    let rate = f64::from(jobs) / began.elapsed().as_secs_f64();

    let completed = "SELECT count(*) FROM river_job WHERE state = 'completed'";
    let completed: i64 = sqlx::query_scalar(completed).fetch_one(pool).await.unwrap();
    assert_eq!(completed, i64::from(jobs));
    rate
}

#[tokio::main]
async fn main() {
    let is_short = !std::env::args().any(|argument| argument == "--bench");
    let cluster = testkit::Postgres::start();
    let pool = PgPool::connect(&cluster.url()).await.unwrap();
    Queue::new(pool.clone()).unwrap().migrate().await.unwrap();

    println!("| | Ours | River | Ratio |\n|---|--:|--:|--:|");
    count_statements(&pool, 1).await;
    count_statements(&pool, 10).await;
    for (concurrency, jobs) in [(10, 1_000), (1_000, 20_000)] {
        let (jobs, rounds) = if is_short { (50, 1) } else { (jobs, 7) };
        let mut rates = [Vec::new(), Vec::new()];
        for turn in 0..2 * rounds {
            rates[turn % 2].push(work_off(&pool, jobs, concurrency, turn % 2 == 1).await);
        }
        let [ours, bare] = rates.map(|mut rates| {
            rates.sort_by(f64::total_cmp);
            rates[rounds / 2]
        });
        let ratio = ours / bare;
        println!("| Jobs a second, {concurrency} at once | {ours:.0} | {bare:.0} | {ratio:.2} |");
    }
}
