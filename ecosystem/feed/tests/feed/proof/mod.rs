//! Jobs and the feed together, in real processes, while all that can break does.

mod browser;
mod server;

use std::cell::Cell;
use std::time::Duration;

use futures_util::future::join_all;
use onion_feed::Entry;
use sqlx::Pool;
use sqlx::sqlite::{SqliteConnectOptions, SqliteSynchronous};
use testkit::Fleet;
use tokio::process::Command;
use tokio::time::{sleep, timeout};

use self::browser::Browser;
use self::server::Event;
use crate::{Db, Site};

const WRITES: usize = 2000;
const CLIENTS: usize = 16;
/// With this variable, a test is its own server.
const SERVE: &str = "PROOF_DATABASE_URL";

async fn until(mut is_so: impl AsyncFnMut() -> bool) {
    while !is_so().await {
        sleep(Duration::from_millis(50)).await;
    }
}

/// Each write is sent until it has an answer.
async fn send_writes(servers: &Fleet, begun: &Cell<usize>) {
    while begun.get() < WRITES {
        let number = begun.replace(begun.get() + 1);
        let request = format!(
            "POST /api/writes/{number} HTTP/1.1\r\nhost: test\r\nconnection: close\r\ncontent-length: 0\r\n\r\n"
        );
        for server in number.. {
            let response = servers.call(server, &request, Duration::from_secs(40));
            match response.await.as_ref().map(|response| &response[9..12]) {
                Some("200" | "409") => break,
                None | Some("500" | "503") => sleep(Duration::from_millis(20)).await,
                Some(status) => panic!("{status}"),
            }
        }
        // A browser waits three seconds between streams, and has to change servers several times.
        sleep(Duration::from_millis(150)).await;
    }
}

async fn prove<DB: Db>(site: Site<DB>, count: usize) {
    let serial = site.cluster.as_ref().map_or("INTEGER", |_| "BIGSERIAL");
    site.run(&format!(
        "CREATE TABLE writes (serial {serial} PRIMARY KEY, number BIGINT UNIQUE);
        CREATE TABLE runs (number BIGINT); CREATE TABLE effects (number BIGINT)"
    ))
    .await;
    let test = std::thread::current().name().unwrap().to_owned();
    let url = site.url.clone();
    let servers = Fleet::start(count, move || {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args([&test, "--exact", "--ignored", "--nocapture"]);
        command.env(SERVE, &url);
        command
    })
    .await;

    let (browser, begun) = (Browser::default(), Cell::new(0));
    let trial = async {
        // The writes begin while the browser is away, and has had no entry to resume from.
        until(async || browser.streams_lost.get() > 0).await;
        tokio::join!(
            join_all((0..CLIENTS).map(|_| send_writes(&servers, &begun))),
            servers.break_things(site.cluster.clone(), WRITES, || begun.get()),
        );
        let unfinished = "SELECT count(*) FROM river_job WHERE state <> 'completed'";
        until(async || site.run(unfinished).await == [0]).await;
        // It opens a stream after the last commit, and goes on until one brings nothing.
        loop {
            let (opened, seen) = (browser.streams_opened.get(), browser.seen.borrow().len());
            until(async || browser.streams_opened.get() > opened).await;
            let lost = browser.streams_lost.get();
            until(async || browser.streams_lost.get() > lost).await;
            if browser.seen.borrow().len() == seen {
                break;
            }
        }
    };
    tokio::select! {
        ended = timeout(Duration::from_secs(300), trial) => ended.unwrap(),
        () = browser.follow(&servers) => {}
    }

    let committed = Vec::from_iter((0..WRITES as i64).filter(|number| number % 10 != 0));
    let check = |what: &str, mut numbers: Vec<i64>| {
        numbers.sort_unstable();
        assert!(numbers == committed, "{what}: {}", numbers.len());
    };
    check("writes", site.run("SELECT number FROM writes").await);
    check("jobs", site.run("SELECT DISTINCT number FROM runs").await);
    check("effects", site.run("SELECT number FROM effects").await);

    let (mut written, mut serials, mut worked) = (Vec::new(), Vec::new(), Vec::new());
    for (index, data) in browser.seen.take().iter().enumerate() {
        let entry: Entry<Event> = serde_json::from_str(data).unwrap();
        assert!(entry.id.ends_with(&format!(".{}", index + 1)), "{entry:?}");
        match entry.event {
            Event::Written { number, serial } => {
                written.push(number);
                serials.push(serial);
            }
            Event::Worked { number } => worked.push(number),
        }
    }
    check("entries of writes", written);
    check("entries of jobs", worked);

    let overtaken = serials.windows(2).filter(|pair| pair[0] > pair[1]).count();
    let repeats = site.run("SELECT count(*) FROM runs").await[0] - committed.len() as i64;
    let streams = browser.streams_opened.get();
    println!("{overtaken} commits out of order, {repeats} jobs run again, {streams} streams");
    assert!(streams >= 5 && (overtaken > 100 || site.cluster.is_none()));
}

#[tokio::test]
#[ignore = "needs PostgreSQL and Chromium"]
async fn two_servers_on_postgres_do_just_what_was_committed() {
    match std::env::var(SERVE) {
        Ok(url) => {
            let pool = Pool::connect(&url).await.unwrap();
            server::on_postgres(pool).await.unwrap();
        }
        Err(_) => prove(crate::on_postgres().await, 2).await,
    }
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn one_server_on_sqlite_does_just_what_was_committed() {
    match std::env::var(SERVE) {
        Ok(url) => {
            // As for PostgreSQL: only processes die here, so nothing needs to wait for the disk.
            let options: SqliteConnectOptions = url.parse().unwrap();
            let pool = Pool::connect_with(options.synchronous(SqliteSynchronous::Off));
            server::on_sqlite(pool.await.unwrap()).await.unwrap();
        }
        Err(_) => prove(crate::on_sqlite().await, 1).await,
    }
}
