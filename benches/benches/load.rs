//! Four servers under wrk, on loopback. Linux only: it needs `taskset`, `/proc` and two cores.
//!
//! Under `cargo test` it makes one short round, to show that it still works.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use benches::median;
use fs_router::BoxError;

const SERVERS: [(&str, &str); 4] = [
    ("hyper, bare", env!("CARGO_BIN_EXE_serve-hyper")),
    ("fs-router", env!("CARGO_BIN_EXE_serve-fs-router")),
    ("axum", env!("CARGO_BIN_EXE_serve-axum")),
    ("actix-web", env!("CARGO_BIN_EXE_serve-actix-web")),
];

struct Server {
    name: &'static str,
    process: Child,
    address: String,
    rounds: Vec<Round>,
}

struct Round {
    requests: f64,
    per_second: f64,
    p99_ms: f64,
    resident_mb: f64,
    /// Resident, less the pages of the program and its libraries.
    own_mb: f64,
}

impl Server {
    fn start((name, program): (&'static str, &str)) -> Result<Self, BoxError> {
        let process = on_core(0, program).stdout(Stdio::piped()).spawn()?;
        let mut server = Self {
            name,
            process,
            address: String::new(),
            rounds: Vec::new(),
        };
        let output = server
            .process
            .stdout
            .take()
            .ok_or("the server has no output")?;
        BufReader::new(output).read_line(&mut server.address)?;
        Ok(server)
    }

    fn round(&self, seconds: u32) -> Result<Round, BoxError> {
        let output = on_core(1, "wrk")
            .args(["--threads=1", "--connections=64", "--latency"])
            .arg(format!("--duration={seconds}s"))
            .arg(format!("http://{}/api/text", self.address.trim()))
            .output()?;
        let report = String::from_utf8(output.stdout)?;
        if !output.status.success()
            || report.contains("Non-2xx")
            || report.contains("Socket errors")
        {
            let errors = String::from_utf8_lossy(&output.stderr);
            return Err(format!("wrk failed on {}: {report}{errors}", self.name).into());
        }
        let p99 = word(&report, "99%", 1)?;
        let (amount, unit) = p99.split_at(p99.trim_end_matches(char::is_alphabetic).len());
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let megabytes = |label| -> Result<f64, BoxError> {
            Ok(word(&status, label, 1)?.parse::<f64>()? * 1024.0 / 1e6)
        };
        Ok(Round {
            requests: word(&report, "requests in", 0)?.parse()?,
            per_second: word(&report, "Requests/sec:", 1)?.parse()?,
            p99_ms: amount.parse::<f64>()?
                * match unit {
                    "us" => 1e-3,
                    "ms" => 1.0,
                    _ => 1e3,
                },
            resident_mb: megabytes("VmRSS:")?,
            own_mb: megabytes("RssAnon:")?,
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn on_core(core: u8, program: &str) -> Command {
    let mut command = Command::new("taskset");
    command.args(["--cpu-list", &core.to_string(), program]);
    command
}

/// A word of the last line that holds `label`.
fn word<'a>(text: &'a str, label: &str, index: usize) -> Result<&'a str, String> {
    let line = text.lines().rfind(|line| line.contains(label));
    line.and_then(|line| line.split_whitespace().nth(index))
        .ok_or(format!("no {label} in {text}"))
}

fn main() -> Result<(), BoxError> {
    let is_measuring = std::env::args().any(|argument| argument == "--bench");
    let (rounds, seconds) = if is_measuring { (15, 2) } else { (1, 1) };
    let mut servers = SERVERS
        .map(Server::start)
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;
    for round in 0..rounds {
        // Each takes its turn at going first.
        for index in (round..).take(SERVERS.len()) {
            let server = &mut servers[index % SERVERS.len()];
            server.rounds.push(server.round(seconds)?);
        }
    }

    println!(
        "| Server | Requests/s | Against hyper | p99, ms | Requests | Resident MB | Without code, first and last round |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for Server { name, rounds, .. } in &servers {
        let (first, last) = (&rounds[0], &rounds[rounds.len() - 1]);
        let against = rounds.iter().zip(&servers[0].rounds);
        println!(
            "| {name} | {:.0} | {:.2} | {:.2} | {:.1} M | {:.1} | {:.1}, {:.1} |",
            median(rounds.iter().map(|round| round.per_second)),
            median(against.map(|(own, hyper)| own.per_second / hyper.per_second)),
            median(rounds.iter().map(|round| round.p99_ms)),
            rounds.iter().map(|round| round.requests).sum::<f64>() / 1e6,
            last.resident_mb,
            first.own_mb,
            last.own_mb,
        );
    }
    Ok(())
}
