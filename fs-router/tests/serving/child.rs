//! A server in a process of its own, which is this test binary again.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::os::fd::OwnedFd;
use std::process::Stdio;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use fs_router::prelude::*;
use rustix::process::{Pid, Resource, Rlimit, Signal, getrlimit, kill_process, setrlimit};
use tokio::io::{AsyncBufReadExt, BufReader, Lines};
use tokio::process::{ChildStdout, Command};

use crate::site::{app, on_any, on_get, soon};

const CHILD: &str = "SERVING_CHILD";

pub struct Child {
    pub url: String,
    pub process: tokio::process::Child,
    _output: Lines<BufReader<ChildStdout>>,
}

/// The command of a server on a free port, with at most `open_files`. In the server's own process
/// this never returns.
pub async fn command(open_files: u64) -> Command {
    if std::env::var_os(CHILD).is_some() {
        allow_open_files(open_files);
        run().await;
        std::process::exit(0);
    }
    let test = std::thread::current().name().unwrap().to_owned();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .args([&test, "--exact", "--include-ignored", "--nocapture"])
        .envs([(CHILD, "1"), ("HOST", "127.0.0.1"), ("PORT", "0")])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .kill_on_drop(true);
    command
}

/// Passes `socket` on as systemd does, but as standard input, which takes no `unsafe`.
pub fn inherit(command: &mut Command, socket: impl Into<OwnedFd>) {
    command.envs([("LISTEN_FDS", "1"), ("LISTEN_FDS_FIRST_FD", "0")]);
    command.stdin(socket.into());
}

pub async fn spawn(open_files: u64) -> Child {
    let child = Child::start(&mut command(open_files).await).await;
    // A server that has answered is also listening for signals.
    assert_eq!(child.work_begun().await, 0);
    child
}

impl Child {
    pub async fn start(command: &mut Command) -> Self {
        let mut process = command.spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap()).lines();
        let url = loop {
            let line = soon(output.next_line()).await.unwrap();
            if let Some((_, url)) = line
                .expect("the server has ended")
                .split_once("Listening on ")
            {
                break url.to_owned();
            }
        };
        Self {
            url,
            process,
            _output: output,
        }
    }

    pub fn address(&self) -> SocketAddr {
        self.url.split_once("://").unwrap().1.parse().unwrap()
    }

    pub fn signal(&self, which: Signal) {
        signal(&self.process, which);
    }

    /// How many requests to `/work` have reached their handler.
    pub async fn work_begun(&self) -> usize {
        let reply = testkit::get("/begun").send_to(self.address()).await;
        reply.text().parse().unwrap()
    }

    /// Waits for a clean exit, and returns the last of that count.
    pub async fn finish(self) -> usize {
        let output = soon(self.process.wait_with_output()).await.unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8_lossy(&output.stderr)
            .trim()
            .parse()
            .unwrap()
    }
}

pub fn allow_open_files(count: u64) {
    let limit = Rlimit {
        current: Some(count),
        ..getrlimit(Resource::Nofile)
    };
    setrlimit(Resource::Nofile, limit).expect("the hard limit on open files should allow this");
}

pub fn signal(process: &tokio::process::Child, signal: Signal) {
    let id = process.id().unwrap().try_into().unwrap();
    kill_process(Pid::from_raw(id).unwrap(), signal).unwrap();
}

async fn run() {
    static BEGUN: AtomicUsize = AtomicUsize::new(0);
    let work = async || {
        BEGUN.fetch_add(1, SeqCst);
        tokio::time::sleep(Duration::from_millis(2)).await;
        "done"
    };
    let endless =
        async || Body::from_stream(futures_util::stream::pending::<std::io::Result<Bytes>>());
    let can_open = async || format!("{}.", std::fs::File::open("/dev/null").is_ok());
    let block = async || {
        tokio::spawn(async {
            tokio::time::sleep(Duration::from_millis(50)).await;
            std::thread::sleep(Duration::from_secs(100));
        });
        "blocking"
    };
    let upload = async |Multipart(files): Multipart<HashMap<String, Upload>>| {
        files["file"].size().to_string()
    };
    let root = on_get(async || "tea")
        .folder("block", on_get(block))
        .folder("upload", on_any(upload))
        .folder("work", on_get(work))
        .folder("begun", on_get(async || BEGUN.load(SeqCst).to_string()))
        .folder("echo", on_any(async |text: String| text))
        .folder("endless", on_get(endless))
        .folder("can-open", on_get(can_open));
    let limits = fs_router::Limits::new().body_idle(Duration::MAX);
    let server = app(root)
        .limits(limits)
        .build()
        .unwrap()
        .bind_from_env()
        .await
        .unwrap();
    println!("Listening on {}", server.url());
    let server = server
        .header_timeout(Duration::MAX)
        .shutdown_timeout(Duration::MAX);
    server.serve().await.unwrap();
    eprintln!("{}", BEGUN.load(SeqCst));
}
