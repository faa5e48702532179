//! A server in a process of its own, which is this test binary again.

use std::process::Stdio;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use fs_router::prelude::*;
use rustix::process::{Pid, Resource, Rlimit, Signal, getrlimit, kill_process, setrlimit};
use testkit::App;
use tokio::process::Command;

use crate::site::{app, on_get, soon};

const CHILD: &str = "SERVING_CHILD";

/// Starts the server, with at most `open_files`. In the server's own process this never returns.
pub async fn spawn(open_files: u64) -> App {
    if std::env::var_os(CHILD).is_some() {
        allow_open_files(open_files);
        run().await;
        std::process::exit(0);
    }
    let test = std::thread::current().name().unwrap().to_owned();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .args([&test, "--exact", "--include-ignored", "--nocapture"])
        .env(CHILD, "1")
        .stderr(Stdio::piped());
    let app = App::start(&mut command).await;
    // A server that has answered is also listening for signals.
    assert_eq!(testkit::get("/").send_to(app.address).await.text(), "tea");
    app
}

pub fn allow_open_files(count: u64) {
    let limit = Rlimit {
        current: Some(count),
        ..getrlimit(Resource::Nofile)
    };
    setrlimit(Resource::Nofile, limit).expect("the hard limit on open files should allow this");
}

pub fn signal(app: &App, signal: Signal) {
    let id = app.child.id().unwrap().try_into().unwrap();
    kill_process(Pid::from_raw(id).unwrap(), signal).unwrap();
}

/// Waits for a clean exit, and returns how many requests to `/work` reached their handler.
pub async fn finish(app: App) -> usize {
    let output = soon(app.child.wait_with_output()).await.unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8_lossy(&output.stderr)
        .trim()
        .parse()
        .unwrap()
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
    let root = on_get(async || "tea")
        .folder("work", on_get(work))
        .folder("endless", on_get(endless))
        .folder("can-open", on_get(can_open));
    let server = app(root)
        .build()
        .unwrap()
        .bind("127.0.0.1:0")
        .await
        .unwrap();
    println!("Listening on http://{}", server.local_addr());
    let server = server
        .header_timeout(Duration::MAX)
        .shutdown_timeout(Duration::MAX);
    server.serve().await.unwrap();
    eprintln!("{}", BEGUN.load(SeqCst));
}
