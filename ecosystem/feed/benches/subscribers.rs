//! What publishing costs, and what many subscribers do, on a PostgreSQL of its own. The server is a
//! process of its own, and this one is another server that publishes. It needs Linux, and over
//! 5,000 open files.

use std::time::{Duration, Instant};

use fs_router::prelude::*;
use fs_router::{BoxError, Events, Folder, LastEventId, Manifest, Route};
use onion_feed::{Entry, Feed};
use onion_transaction::{Transactions, Tx};
use sqlx::{PgPool, Postgres};
use testkit::App;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::process::Command;
use tokio::sync::mpsc;
use tokio::time::{sleep, timeout};

type News = Feed<Postgres, String>;

async fn serve(url: &str) -> Result<(), BoxError> {
    async fn live(
        State(feed): State<News>,
        Path(topic): Path<String>,
        last: LastEventId,
    ) -> Result<Events<Entry<String>>, Error> {
        let entries = feed.subscribe(&topic, last.get()).await?;
        Ok(Events::try_new(entries).id(|entry| entry.id.clone()))
    }
    let feed = News::new(PgPool::connect_lazy(url)?, "news");
    drop(feed.subscribe("", None).await?);
    let root = Folder::new().folder(
        "[topic]",
        Folder::new().route(Route::new(Method::GET, live)),
    );
    let router = FsRouter::builder(Manifest::with_state(root, feed)).build()?;
    Ok(router.serve_from_env().await?)
}

async fn count_statements(cluster: &testkit::Postgres, feed: News) -> Result<(), BoxError> {
    let logged = PgPool::connect(&format!("{}?options[log_statement]=all", cluster.url())).await?;
    let handler = async move |mut tx: Tx<Postgres>| {
        Ok::<_, Error>(feed.publish(&mut tx, "", &String::new()).await?)
    };
    let app = testkit::behind(Transactions::new(logged), handler);
    assert_eq!(testkit::request("POST", "/").send(&app).await.status, 200);
    let statements = cluster.logged_statements() - 2;
    println!("Statements to publish, between BEGIN and COMMIT: {statements}\n");
    assert_eq!(statements, 1);
    Ok(())
}

fn kilobytes(server: &App) -> Result<f64, BoxError> {
    let process = server.child.id().ok_or("the server has ended")?;
    let status = std::fs::read_to_string(format!("/proc/{process}/status"))?;
    let (_, rest) = status.split_once("RssAnon:").ok_or("no RssAnon")?;
    Ok(rest.split_whitespace().next().unwrap_or("").parse()?)
}

/// Tells of the time at which each event arrives. None is sent before the last has arrived.
async fn listen(mut stream: TcpStream, arrivals: mpsc::UnboundedSender<Instant>) {
    let mut buffer = [0; 512];
    while let Ok(length @ 1..) = stream.read(&mut buffer).await {
        if buffer[..length].windows(6).any(|text| text == b"data: ") {
            _ = arrivals.send(Instant::now());
        }
    }
}

async fn measure(
    (url, pool, feed): (&str, &PgPool, &News),
    [subscribers, topics, rounds]: [usize; 3],
) -> Result<(), BoxError> {
    let mut command = Command::new(std::env::current_exe()?);
    let name = format!("server{topics}");
    command.env("SERVE", format!("{url}?application_name={name}"));
    let server = App::start(&mut command).await;
    let before = kilobytes(&server)?;
    let (sender, mut arrivals) = mpsc::unbounded_channel();
    let mut arrival = async || {
        let arrival = timeout(Duration::from_secs(30), arrivals.recv()).await;
        arrival.unwrap().unwrap()
    };
    for topic in (0..topics).cycle().take(subscribers) {
        let mut stream = TcpStream::connect(server.address).await?;
        let request = format!("GET /api/{topic} HTTP/1.1\r\nhost: test\r\n\r\n");
        stream.write_all(request.as_bytes()).await?;
        tokio::spawn(listen(stream, sender.clone()));
        arrival().await;
    }

    let (mut delays, mut connections) = (Vec::new(), 0);
    for topic in (0..topics).cycle().take(rounds) {
        let mut tx = pool.begin().await?;
        (feed.publish(&mut tx, &topic.to_string(), &"x".repeat(100))).await?;
        let commit = Instant::now();
        tx.commit().await?;
        for _ in 0..subscribers / topics {
            delays.push(arrival().await - commit);
        }
        let count = "SELECT count(*) FROM pg_stat_activity WHERE application_name = $1";
        let count: i64 = sqlx::query_scalar(count)
            .bind(&name)
            .fetch_one(pool)
            .await?;
        connections = connections.max(count);
        sleep(Duration::from_millis(50)).await;
    }
    let each = (kilobytes(&server)? - before) / subscribers as f64;
    delays.sort_unstable();
    let [median, p99] = [50, 99].map(|rank| delays[delays.len() * rank / 100].as_millis());
    println!(
        "| {subscribers} | {topics} | {connections} | {each:.1} KB | {median} ms | {p99} ms |"
    );
    assert!(connections <= 2);
    Ok(())
}

fn main() -> Result<(), BoxError> {
    if let Ok(url) = std::env::var("SERVE") {
        return tokio::runtime::Runtime::new()?.block_on(serve(&url));
    }
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    runtime.enable_all().build()?.block_on(async {
        let cluster = testkit::Postgres::start();
        let (url, pool) = (cluster.url(), PgPool::connect(&cluster.url()).await?);
        let feed = News::new(pool.clone(), "news");
        feed.migrate().await?;
        count_statements(&cluster, feed.clone()).await?;
        println!("| Subscribers | Topics | Connections | Each | From the commit: median | p99 |");
        println!("|--:|--:|--:|--:|--:|--:|");
        let is_full = std::env::args().any(|argument| argument == "--bench");
        let (subscribers, rounds) = if is_full { (5000, 200) } else { (20, 3) };
        for topics in [1, subscribers] {
            measure((&url, &pool, &feed), [subscribers, topics, rounds]).await?;
        }
        Ok(())
    })
}
