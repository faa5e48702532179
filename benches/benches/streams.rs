//! `Events` on our server beside `Sse` on axum's, each in a process of its own, on loopback.
//! Linux only: it reads `/proc`. It needs over 5,000 open files.
//!
//! Under `cargo test` it makes a small round, to show that it still works.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use axum::response::sse::{Event, KeepAlive, Sse};
use benches::{median, print_table};
use fs_router::prelude::*;
use fs_router::{BoxError, Events, Folder, Manifest, Route};
use futures_util::{Stream, StreamExt, stream};

const SIDES: [&str; 2] = ["fs-router", "axum"];

#[derive(Serialize)]
struct Price {
    tick: u64,
    product: &'static str,
}

/// So many at once, and then no more.
fn prices(count: String) -> impl Stream<Item = Price> {
    let product = "Sencha";
    let prices = (0..count.parse().unwrap_or(0)).map(move |tick| Price { tick, product });
    stream::iter(prices).chain(stream::pending())
}

#[tokio::main]
async fn serve(side: &str) -> Result<(), BoxError> {
    if side == "axum" {
        let handler = async |count: String| {
            let event = |price: Price| Event::default().id(price.tick.to_string()).json_data(price);
            Sse::new(prices(count).map(event)).keep_alive(KeepAlive::default())
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
        println!("{}", listener.local_addr()?);
        return Ok(axum::serve(
            listener,
            axum::Router::new().route("/api", axum::routing::post(handler)),
        )
        .await?);
    }
    let handler =
        async |count: String| Events::new(prices(count)).id(|price| price.tick.to_string());
    let router = FsRouter::builder(Manifest::new(
        Folder::new().route(Route::new(Method::POST, handler)),
    ));
    let server = router.build()?.bind("127.0.0.1:0").await?;
    println!("{}", server.local_addr());
    Ok(server.serve().await?)
}

struct Server(Child, String);

impl Server {
    fn start(side: &str) -> Result<Self, BoxError> {
        let mut child = Command::new(std::env::current_exe()?)
            .arg(side)
            .stdout(Stdio::piped())
            .spawn()?;
        let mut address = String::new();
        BufReader::new(child.stdout.take().ok_or("no output")?).read_line(&mut address)?;
        Ok(Self(child, address.trim().into()))
    }

    /// Asks for `count` events, and reads until the one with the id `last`.
    fn read(&self, count: u64, last: u64) -> Result<TcpStream, BoxError> {
        let (mut stream, count) = (TcpStream::connect(&self.1)?, count.to_string());
        stream.set_read_timeout(Some(Duration::from_secs(30)))?;
        let head = format!(
            "POST /api HTTP/1.1\r\nhost: test\r\ncontent-length: {}",
            count.len()
        );
        stream.write_all(format!("{head}\r\n\r\n{count}").as_bytes())?;
        let (end, mut buffer, mut tail) = (format!("id: {last}\n"), vec![0; 1 << 16], Vec::new());
        while !String::from_utf8_lossy(&tail).contains(&end) {
            tail.drain(..tail.len().saturating_sub(end.len()));
            match stream.read(&mut buffer)? {
                0 => return Err("the stream has ended".into()),
                length => tail.extend_from_slice(&buffer[..length]),
            }
        }
        Ok(stream)
    }

    fn events_a_second(&self, count: u64) -> Result<f64, BoxError> {
        let start = Instant::now();
        self.read(count, count - 1)?;
        Ok(count as f64 / start.elapsed().as_secs_f64())
    }

    /// By how many KB the server grows while `clients` holds what it returns.
    fn growth<T>(
        &self,
        clients: impl FnOnce() -> Result<T, BoxError>,
    ) -> Result<(f64, T), BoxError> {
        let resident = || -> Result<f64, BoxError> {
            let status = std::fs::read_to_string(format!("/proc/{}/status", self.0.id()))?;
            let line = status
                .lines()
                .find_map(|line| line.strip_prefix("RssAnon:"));
            Ok(line
                .ok_or("no RssAnon")?
                .trim_end_matches("kB")
                .trim()
                .parse()?)
        };
        let (before, held) = (resident()?, clients()?);
        std::thread::sleep(Duration::from_secs(1));
        Ok((resident()? - before, held))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        drop(self.0.kill().and_then(|()| self.0.wait()));
    }
}

fn main() -> Result<(), BoxError> {
    let argument = std::env::args().nth(1).unwrap_or_default();
    if SIDES.contains(&argument.as_str()) {
        return serve(&argument);
    }
    let (streams, events, rounds) = if argument == "--bench" {
        (5000, 300_000, 15)
    } else {
        (20, 1000, 1)
    };
    let (mut idle, mut stalled, mut servers) = (Vec::new(), Vec::new(), Vec::new());
    for side in SIDES {
        let server = Server::start(side)?;
        let open = || {
            (0..streams)
                .map(|_| server.read(1, 0))
                .collect::<Result<Vec<_>, _>>()
        };
        idle.push(server.growth(open)?.0 / f64::from(streams));
        let [free, burdened] = [Server::start(side)?, Server::start(side)?];
        stalled.push(burdened.growth(|| burdened.read(u64::MAX, 0))?);
        servers.extend([free, burdened]);
    }
    let round = |_| {
        servers
            .iter()
            .map(|own| own.events_a_second(events))
            .collect()
    };
    let rounds = (0..rounds).map(round).collect::<Result<Vec<Vec<_>>, _>>()?;
    let ratio = |a: usize, b: usize| median(rounds.iter().map(|own| own[a] / own[b]));
    print_table(
        "Server | An idle stream, KB | Events a second, against axum | A client that stops reading, KB | Speed that another keeps",
        [0, 1].map(|side| {
            let (speed, kept) = (ratio(2 * side, 2), ratio(2 * side + 1, 2 * side));
            format!(
                "{} | {:.1} | {speed:.2} | {:.0} | {kept:.2}",
                SIDES[side], idle[side], stalled[side].0
            )
        }),
    );
    Ok(())
}
