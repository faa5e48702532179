//! Other processes: a browser, and the test binary itself.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Output;
use std::time::Duration;

use tokio::process::Command;

const RERUN: &str = "TESTKIT_RERUN";

/// Runs the calling test again in a process of its own, for a test that needs its own environment
/// or global state. Returns what that process printed.
pub async fn rerun(environment: &[(&str, &str)]) -> String {
    let test = std::thread::current().name().unwrap().to_owned();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .args([&test, "--exact", "--nocapture"])
        .env(RERUN, "1")
        .env_remove("RUST_LOG")
        .envs(environment.iter().copied());
    let printed = run(command).await;
    assert!(printed.contains("1 passed"), "{printed}");
    printed
}

/// Whether [`rerun`] started this process.
pub fn is_rerun() -> bool {
    std::env::var_os(RERUN).is_some()
}

/// The DOM of the page at `url`, once its scripts have run.
pub async fn page_in_chromium(url: &str) -> String {
    let profile = tempfile::tempdir().unwrap();
    let mut command = chromium(profile.path());
    command.args(["--virtual-time-budget=10000", "--dump-dom", url]);
    run(command).await
}

/// A Chromium with no window and no traffic of its own. `profile` is a new folder.
pub fn chromium(profile: &Path) -> Command {
    let mut command = Command::new("chromium");
    command
        .args(["--headless", "--disable-gpu", "--disable-quic"])
        .args(["--no-first-run", "--disable-background-networking"])
        .args(["--disable-component-update", "--disable-sync"])
        .arg(format!("--user-data-dir={}", profile.display()));
    // A new folder belongs to the current user, and Chromium's sandbox does not start for root.
    if profile.metadata().unwrap().uid() == 0 {
        command.arg("--no-sandbox");
    }
    command
}

/// What `command` prints. It has to succeed within two minutes.
pub async fn run(mut command: Command) -> String {
    let finished = command.kill_on_drop(true).output();
    let finished = tokio::time::timeout(Duration::from_secs(120), finished).await;
    let Output {
        status,
        stdout,
        stderr,
    } = finished.unwrap().unwrap();
    let stdout = String::from_utf8_lossy(&stdout).into_owned();
    let stderr = String::from_utf8_lossy(&stderr);
    assert!(status.success(), "{command:?}\n{stdout}\n{stderr}");
    stdout
}
