//! A PostgreSQL cluster of a test's own.

use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::process::Command;

use tempfile::TempDir;

const NOBODY: u32 = 65534;

/// It runs on a free loopback port, until it is dropped.
#[derive(Debug)]
pub struct Postgres {
    folder: TempDir,
    port: u16,
    /// PostgreSQL refuses to run as root.
    user: Option<u32>,
}

impl Postgres {
    /// Creates and starts one.
    pub fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let user = (folder.path().metadata().unwrap().uid() == 0).then_some(NOBODY);
        chown(&folder, user, None).unwrap();
        let port = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap()
            .port();
        let cluster = Self { folder, port, user };
        cluster.run(
            "initdb",
            &[
                "--username=test",
                "--auth=trust",
                "--no-sync",
                "--encoding=UTF8",
            ],
        );
        let options = format!("-p {port} -h 127.0.0.1 -k '' -c fsync=off");
        cluster.run("pg_ctl", &["start", "--log=log", "--options", &options]);
        cluster
    }

    /// That of its database.
    pub fn url(&self) -> String {
        format!("postgres://test@127.0.0.1:{}/postgres", self.port)
    }

    /// Ends it as a crash would, and waits until it has recovered.
    pub fn crash_and_restart(&self) {
        self.run("pg_ctl", &["restart", "--mode=immediate", "--log=log"]);
    }

    fn command(&self, program: &str) -> Command {
        // Debian keeps the server's programs off the `PATH`.
        let versions = std::fs::read_dir("/usr/lib/postgresql")
            .into_iter()
            .flatten()
            .flatten();
        let newest = versions.map(|own| own.path().join("bin")).max();
        let mut command = Command::new(newest.unwrap_or_default().join(program));
        command
            .current_dir(&self.folder)
            .env("PGDATA", self.folder.path().join("data"))
            .env("LC_ALL", "C");
        if let Some(user) = self.user {
            command.uid(user);
        }
        command
    }

    fn run(&self, program: &str, arguments: &[&str]) {
        let output = self.command(program).args(arguments).output().unwrap();
        assert!(output.status.success(), "{program}: {output:?}");
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        drop(
            self.command("pg_ctl")
                .args(["stop", "--mode=immediate"])
                .output(),
        );
    }
}
