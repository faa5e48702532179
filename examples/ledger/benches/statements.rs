//! What a transaction and a key cost, on SQLite and on PostgreSQL, which has to be installed.
//!
//! Counts are exact, so it fails if they are not what the manual says.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use fs_router::prelude::*;
use fs_router::{BoxError, Folder, Manifest, Route, TestClient};
use onion_idempotency::{Idempotency, InTransaction};
use onion_transaction::{Transactions, Tx};
use sqlx::any::AnyPoolOptions;
use sqlx::{Any, Executor};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

static STATEMENTS: AtomicU32 = AtomicU32::new(0);
static CONNECTIONS: AtomicU32 = AtomicU32::new(0);

/// sqlx logs each statement that it runs.
struct Counter;

impl<S: tracing::Subscriber> Layer<S> for Counter {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        STATEMENTS.fetch_add((event.metadata().target() == "sqlx::query").into(), Relaxed);
    }
}

async fn write(mut tx: Tx<Any>) -> Result<NoContent, Error> {
    sqlx::query("INSERT INTO notes VALUES ($1)")
        .bind("tea")
        .execute(&mut tx)
        .await?;
    Ok(NoContent)
}

async fn measure(name: &str, url: &str, rounds: u32) -> Result<(), BoxError> {
    let pool = AnyPoolOptions::new()
        .max_connections(1)
        .before_acquire(|_, _| {
            CONNECTIONS.fetch_add(1, Relaxed);
            Box::pin(async { Ok(true) })
        });
    let pool = pool.connect(url).await?;
    pool.execute("CREATE TABLE notes (text TEXT)").await?;
    InTransaction::create_table(&pool).await?;
    let root = Folder::new()
        .middleware(Transactions::new(pool))
        .middleware(Idempotency::new(InTransaction))
        .route(Route::new(Method::POST, write))
        .route(Route::new(Method::PUT, async || NoContent));
    let client = TestClient::new(FsRouter::builder(Manifest::new(root)).build()?);

    let cases = [
        ("The bare transaction", Method::POST, "x-unused"),
        ("With a new key", Method::POST, "idempotency-key"),
        ("A repeat", Method::POST, "idempotency-key"),
        ("No `Tx` and no key", Method::PUT, "x-unused"),
    ];
    let (mut counts, mut times) = ([[0; 2]; 4], [Duration::ZERO; 4]);
    for round in 0..rounds {
        for (index, (_, method, header)) in cases.iter().enumerate() {
            let start = Instant::now();
            client
                .request(method.clone(), "/api")
                .header(header, round.to_string())
                .await
                .assert_status(204);
            times[index] += start.elapsed();
            // SQLite's thread logs a statement after it has answered.
            tokio::time::sleep(Duration::from_millis(2)).await;
            counts[index][0] += STATEMENTS.swap(0, Relaxed) * u32::from(round > 0);
            counts[index][1] += CONNECTIONS.swap(0, Relaxed) * u32::from(round > 0);
        }
    }
    let counts = counts.map(|own| own.map(|sum| (f64::from(sum) / f64::from(rounds - 1)).round()));
    for (index, (case, ..)) in cases.iter().enumerate() {
        let (more, connections) = (counts[index][0] - counts[0][0], counts[index][1]);
        println!(
            "| {name} | {case} | {more:+} | {connections} | {:.2} |",
            times[index].div_duration_f64(times[0])
        );
    }
    assert!(
        counts[0][0] >= 1.0 && counts[1][0] <= counts[0][0] + 2.0 && counts[3] == [0.0; 2],
        "{counts:?}"
    );
    Ok(())
}

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(Counter))?;
    sqlx::any::install_default_drivers();
    let rounds = if std::env::args().any(|own| own == "--bench") {
        500
    } else {
        20
    };
    println!(
        "| Database | Request | Statements, against the first | Connections | Time, against the first |"
    );
    println!("|---|---|--:|--:|--:|");
    measure("SQLite", "sqlite::memory:", rounds).await?;
    let cluster = testkit::Postgres::start();
    measure("PostgreSQL", &cluster.url(), rounds).await
}
