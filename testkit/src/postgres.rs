//! A PostgreSQL cluster of a test's own.

use std::ffi::OsStr;
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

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
        let port = free_port();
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

    /// How many statements it has run for connections that have `log_statement` on.
    pub fn logged_statements(&self) -> usize {
        let log = std::fs::read_to_string(self.folder.path().join("log")).unwrap();
        log.matches("LOG:  statement: ").count() + log.matches("LOG:  execute ").count()
    }

    /// Ends it as a crash would, and waits until it has recovered.
    pub fn crash_and_restart(&self) {
        self.run("pg_ctl", &["restart", "--mode=immediate", "--log=log"]);
    }

    /// Shuts it down, so that it refuses connections until it is [restarted](Self::crash_and_restart).
    pub fn stop(&self) {
        self.run("pg_ctl", &["stop", "--mode=immediate"]);
    }

    /// Suspends its processes, so that connections stay open and get no answer, until the value
    /// that it returns is dropped.
    pub fn freeze(&self) -> impl Drop + '_ {
        let lock = std::fs::read_to_string(self.folder.path().join("data/postmaster.pid")).unwrap();
        let server = lock.lines().next().unwrap();
        let children = Command::new("pgrep").args(["-P", server]).output().unwrap();
        let children = String::from_utf8(children.stdout).unwrap();
        Frozen::new(children.lines().chain([server]).map(String::from).collect())
    }

    /// The same for some of its connections, by their `pid` in `pg_stat_activity`.
    pub fn freeze_only(&self, backends: &[i64]) -> impl Drop + '_ {
        Frozen::new(backends.iter().map(i64::to_string).collect())
    }

    /// Starts a PgBouncer in transaction mode, with so many connections to this cluster. Gives its
    /// process, which ends when it is dropped, and its URL.
    pub async fn pgbouncer(&self, connections: u32) -> (tokio::process::Child, String) {
        let (port, folder) = (free_port(), self.folder.path());
        let settings = format!(
            "[databases]\npostgres = host=127.0.0.1 port={} user=test\n\
            [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n\
            auth_type = any\npool_mode = transaction\ndefault_pool_size = {connections}\n\
            ignore_startup_parameters = extra_float_digits\n",
            self.port
        );
        std::fs::write(folder.join("pgbouncer.ini"), settings).unwrap();
        // Debian's is in a folder that is not on every user's `PATH`.
        let program = Some("/usr/sbin/pgbouncer").filter(|path| Path::new(path).exists());
        let mut command =
            tokio::process::Command::from(self.as_user(program.unwrap_or("pgbouncer")));
        let command = command
            .args(["--quiet", "pgbouncer.ini"])
            .kill_on_drop(true);
        let mut process = command.spawn().unwrap();
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert_eq!(process.try_wait().unwrap(), None, "PgBouncer has ended");
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
        // Before version 1.21 it knows no prepared statement that has a name.
        let url = format!("postgres://test@127.0.0.1:{port}/postgres?statement-cache-capacity=0");
        (process, url)
    }

    fn command(&self, program: &str) -> Command {
        // Debian keeps the server's programs off the `PATH`.
        let versions = std::fs::read_dir("/usr/lib/postgresql")
            .into_iter()
            .flatten()
            .flatten();
        let newest = versions.map(|version| version.path().join("bin")).max();
        self.as_user(newest.unwrap_or_default().join(program))
    }

    fn as_user(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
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

struct Frozen(Vec<String>);

impl Frozen {
    fn new(processes: Vec<String>) -> Self {
        let stop = Command::new("kill").arg("-STOP").args(&processes).output();
        stop.unwrap();
        Self(processes)
    }
}

impl Drop for Frozen {
    fn drop(&mut self) {
        drop(Command::new("kill").arg("-CONT").args(&self.0).output());
    }
}

fn free_port() -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.local_addr().unwrap().port()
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
