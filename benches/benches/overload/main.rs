//! A server with default settings under too much load, on loopback:
//! `overload [bodies|exports|shedding|download]...`.
//! Linux only: it needs `prlimit`, `/proc`, h2load, curl, gzip and brotli.
//!
//! Under `cargo test` it makes a small round, to show that it still works.

mod server;
mod shedding;

use std::fs;
use std::process::{Command, Stdio};

use benches::print_table;
use benches::work::{ORDER, list};
use fs_router::BoxError;

use crate::server::Server;

const BESIDE: &str = "Peak MB | Light request: p99, ms | Longest, ms";

fn bodies(streams: usize) -> Result<(), BoxError> {
    let folder = tempfile::tempdir()?;
    let file = |name: &str| folder.path().join(name);
    fs::write(file("valid"), list(2_000_000, ORDER, ORDER))?;
    fs::write(file("invalid"), list(2_000_000, ORDER, "{}"))?;
    fs::write(file("bomb"), vec![b' '; 16 << 20])?;
    for (program, arguments) in [
        ("gzip", ["--keep", "valid"]),
        ("brotli", ["--quality=5", "--lgwin=24"]),
    ] {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .args((program == "brotli").then_some("bomb"));
        command.current_dir(&folder).status()?;
    }
    let mut rows = Vec::new();
    for (name, body, coding, connections) in [
        ("Valid", "valid", "identity", 4),
        ("The last item invalid", "invalid", "identity", 4),
        ("Valid, in gzip", "valid.gz", "gzip", 4),
        (
            "A few bytes of br, with a window of 16 MiB",
            "bomb.br",
            "br",
            4,
        ),
        ("Valid, from ten times the clients", "valid", "identity", 40),
        ("Valid, over HTTP/1.1", "valid", "identity", 0),
    ] {
        let (server, mut h2load) = (Server::start()?, Command::new("h2load"));
        match connections {
            0 => h2load
                .arg("--h1")
                .args([format!("-c{}", 4 * streams), format!("-n{}", 4 * streams)]),
            _ => h2load.args([
                format!("-c{connections}"),
                format!("-m{streams}"),
                format!("-n{}", connections * streams),
            ]),
        };
        h2load.args([
            "-H",
            "content-type: application/json",
            "-H",
            &format!("content-encoding: {coding}"),
        ]);
        h2load
            .args(["-T120", "-d"])
            .arg(file(body))
            .arg(server.url("orders/batch"));
        let mut clients = [h2load.stdout(fs::File::create(file("report"))?).spawn()?];
        let cells = server.watch(&mut clients)?;
        let report = fs::read_to_string(file("report"))?;
        let statuses = report
            .lines()
            .find_map(|line| line.strip_prefix("status codes: "));
        let statuses = statuses
            .ok_or(report.clone())?
            .split(", ")
            .filter(|own| !own.starts_with("0 "));
        rows.push(format!(
            "{name} | {} | {cells}",
            Vec::from_iter(statuses).join(", ")
        ));
    }
    print_table(
        &format!("Bodies of 2 MB at once | Answers | {BESIDE}"),
        rows,
    );
    Ok(())
}

fn curl(arguments: &[&str]) -> Command {
    let mut curl = Command::new("curl");
    curl.args(["--silent", "--noproxy", "*", "--output", "/dev/null"])
        .args(arguments);
    curl
}

fn exports(seconds: &str) -> Result<(), BoxError> {
    let mut rows = Vec::new();
    for coding in ["identity", "gzip", "br"] {
        let (server, header) = (Server::start()?, format!("accept-encoding: {coding}"));
        let clients = (0..4)
            .map(|_| curl(&["--max-time", seconds, "-H", &header, &server.url("export")]).spawn());
        let cells = server.watch(&mut clients.collect::<Result<Vec<_>, _>>()?)?;
        rows.push(format!("{coding} | {cells}"));
    }
    print_table(&format!("Four endless downloads | {BESIDE}"), rows);
    Ok(())
}

fn download(rate: &str) -> Result<(), BoxError> {
    let server = Server::start()?;
    let mut curl = curl(&[
        "--http2-prior-knowledge",
        "--limit-rate",
        rate,
        "--write-out",
        "%{size_download}",
    ]);
    let output = curl
        .arg(server.url("download"))
        .stderr(Stdio::inherit())
        .output()?;
    let length = String::from_utf8(output.stdout)?;
    if length != "12000000" {
        return Err(format!("the download was cut off after {length} bytes").into());
    }
    println!("12 MB over HTTP/2 at {rate}B/s arrived whole.\n");
    Ok(())
}

fn shedding(seconds: u32) -> Result<(), BoxError> {
    let mut rows = Vec::new();
    for rate in [140, 600, 2000] {
        for (name, path) in [("with", "shed"), ("without", "queued")] {
            rows.push(format!(
                "{rate}, {name} the shedder | {}",
                shedding::offer(path, rate, seconds)?
            ));
        }
    }
    print_table(
        "Offered a second, of 200 | Served a second | In the worst second | Shed, %",
        rows,
    );
    Ok(())
}

fn main() -> Result<(), BoxError> {
    let (flags, names): (Vec<_>, Vec<_>) = std::env::args()
        .skip(1)
        .partition(|own| own.starts_with('-'));
    let is_wanted = |name: &str| names.is_empty() || names.iter().any(|own| own == name);
    let (streams, seconds, rate) = match flags.iter().any(|flag| flag == "--bench") {
        true => (100, 10, "100k"),
        false => (1, 1, "20M"),
    };
    is_wanted("bodies").then(|| bodies(streams)).transpose()?;
    is_wanted("exports")
        .then(|| exports(&seconds.min(5).to_string()))
        .transpose()?;
    is_wanted("shedding")
        .then(|| shedding(seconds))
        .transpose()?;
    is_wanted("download").then(|| download(rate)).transpose()?;
    Ok(())
}
