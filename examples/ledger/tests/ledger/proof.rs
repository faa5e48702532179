//! Transfers from clients that try until they get an answer, while all that can break does.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use serde_json::json;
use testkit::{Fleet, Postgres};
use tokio::process::Command;
use tokio::time::{sleep, timeout};

use crate::{SECRET, Site, balances, sqlite};

const ACCOUNTS: usize = 6;
const CLIENTS: usize = 16;
const OPENING_BALANCE: i64 = 1_000_000;
const TRANSFERS: usize = 2000;

pub fn command(url: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ledger"));
    command
        .env("DATABASE_URL", url)
        .env("WEBHOOK_SECRET", SECRET)
        .env("RUST_LOG", "off");
    command
}

struct Trial {
    url: String,
    cluster: Option<Arc<Postgres>>,
    servers: usize,
    sends_keys: bool,
}

#[derive(Debug, PartialEq)]
struct Outcome {
    /// How many transfers were applied once, and how many in all.
    applied: (usize, usize),
    balances_add_up: bool,
}

impl Trial {
    async fn run(&self) -> Outcome {
        let site = Site::new(&self.url).await;
        let (client, api_key) = site.sign_up().await;
        let mut accounts = Vec::new();
        for _ in 0..ACCOUNTS {
            accounts.push(site.open(&client, OPENING_BALANCE).await);
        }
        site.ledger.pool.close().await;

        let url = self.url.clone();
        let servers = Fleet::start(self.servers, move || command(&url)).await;
        let (begun, expected) = (Cell::new(0), RefCell::new([OPENING_BALANCE; ACCOUNTS]));
        let send_all = async |seed: usize| {
            let mut random = fastrand::Rng::with_seed(seed as u64);
            while begun.get() < TRANSFERS {
                let number = begun.replace(begun.get() + 1);
                let (source, target) = (random.usize(..ACCOUNTS), random.usize(..ACCOUNTS));
                let amount = random.i64(1..100);
                expected.borrow_mut()[source] -= amount;
                expected.borrow_mut()[target] += amount;
                let (source, target, note) =
                    (accounts[source], accounts[target], number.to_string());
                let body =
                    json!({ "source": source, "target": target, "amount": amount, "note": note })
                        .to_string();
                let header = if self.sends_keys {
                    "idempotency-key"
                } else {
                    "x-number"
                };
                let request = format!(
                    "POST /api/transfers HTTP/1.1\r\nhost: test\r\nconnection: close\r\nx-api-key: {api_key}\r\n\
                    {header}: {number}\r\ncontent-type: application/json\r\ncontent-length: {}\r\n\r\n{body}",
                    body.len()
                );
                loop {
                    let server = random.usize(..self.servers);
                    let patience = if random.u8(..5) == 0 {
                        random.u64(..40)
                    } else {
                        40_000
                    };
                    match servers
                        .call(server, &request, Duration::from_millis(patience))
                        .await
                    {
                        Some(response) if response.starts_with("HTTP/1.1 201") => break,
                        Some(response) => assert!(
                            ["409", "500", "503"].contains(&&response[9..12]),
                            "{response}"
                        ),
                        None => {}
                    }
                    sleep(Duration::from_millis(20)).await;
                }
            }
        };
        let break_things = servers.break_things(self.cluster.clone(), TRANSFERS, || begun.get());
        let all = async { tokio::join!(join_all((0..CLIENTS).map(&send_all)), break_things) };
        timeout(Duration::from_secs(600), all).await.unwrap();
        drop(servers);

        let site = Site::new(&self.url).await;
        let counts = sqlx::query_scalar("SELECT count(*) FROM transfers GROUP BY note");
        let counts: Vec<i64> = counts.fetch_all(&site.ledger.pool).await.unwrap();
        let balances = balances(&site.stranger.provide(ledger::Organisation(1))).await;
        Outcome {
            applied: (
                counts.iter().filter(|count| **count == 1).count(),
                counts.iter().sum::<i64>() as usize,
            ),
            balances_add_up: balances == expected.into_inner(),
        }
    }
}

const EXACTLY_ONCE: Outcome = Outcome {
    applied: (TRANSFERS, TRANSFERS),
    balances_add_up: true,
};

fn on_postgres(sends_keys: bool) -> Trial {
    let cluster = Arc::new(Postgres::start());
    Trial {
        url: cluster.url(),
        cluster: Some(cluster),
        servers: 2,
        sends_keys,
    }
}

#[tokio::test]
async fn one_server_on_sqlite_applies_each_exactly_once() {
    let (_folder, url) = sqlite();
    let trial = Trial {
        url,
        cluster: None,
        servers: 1,
        sends_keys: true,
    };
    assert_eq!(trial.run().await, EXACTLY_ONCE);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn two_servers_on_postgres_apply_each_exactly_once() {
    assert_eq!(on_postgres(true).run().await, EXACTLY_ONCE);
}

/// `Idempotency` leaves a request with no key alone, so this is the app without it.
#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn without_keys_the_same_trial_applies_some_twice() {
    let outcome = on_postgres(false).run().await;
    println!("{outcome:?}");
    assert!(outcome.applied.1 > TRANSFERS && !outcome.balances_add_up);
}
