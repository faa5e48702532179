//! Servers that are killed and replaced while clients go on calling.

use std::cell::RefCell;
use std::fmt;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::process::Command;
use tokio::time::{sleep, timeout};

use crate::{App, Postgres};

const FAULTS: usize = 12;

/// Processes of one app, which are killed when this is dropped.
pub struct Fleet {
    command: Box<dyn Fn() -> Command>,
    servers: RefCell<Vec<App>>,
}

impl Fleet {
    /// Starts `count` of them, each as [`App::start`] does.
    pub async fn start(count: usize, command: impl Fn() -> Command + 'static) -> Self {
        let mut servers = Vec::new();
        for _ in 0..count {
            servers.push(App::start(&mut command()).await);
        }
        Self {
            command: Box::new(command),
            servers: servers.into(),
        }
    }

    /// Where one of them listens, or did until it was killed. Any number picks one.
    pub fn address(&self, number: usize) -> SocketAddr {
        let servers = self.servers.borrow();
        servers[number % servers.len()].address
    }

    /// Sends a whole HTTP request to one of them. Gives the response, which has to end in JSON,
    /// unless the connection fails or is dropped after `patience`.
    pub async fn call(&self, number: usize, request: &str, patience: Duration) -> Option<String> {
        let mut stream = TcpStream::connect(self.address(number)).await.ok()?;
        stream.write_all(request.as_bytes()).await.ok()?;
        let mut response = String::new();
        let read = timeout(patience, stream.read_to_string(&mut response)).await;
        read.ok()?.ok()?;
        Some(response).filter(|response| response.ends_with('}'))
    }

    /// Causes twelve faults, evenly spread while `progress` goes up to `total`. Every fourth is a
    /// crash of `cluster`, if there is one. The others are a SIGKILL of a server, which is replaced.
    pub async fn break_things(
        &self,
        cluster: Option<Arc<Postgres>>,
        total: usize,
        progress: impl Fn() -> usize,
    ) {
        for fault in 1..=FAULTS {
            while progress() < total * fault / (FAULTS + 1) {
                sleep(Duration::from_millis(3)).await;
            }
            if let Some(cluster) = cluster.clone().filter(|_| fault % 4 == 0) {
                let crash = tokio::task::spawn_blocking(move || cluster.crash_and_restart());
                crash.await.unwrap();
                continue;
            }
            let victim = fault % self.servers.borrow().len();
            (self.servers.borrow_mut()[victim].child.start_kill()).unwrap();
            let successor = App::start(&mut (self.command)()).await;
            self.servers.borrow_mut()[victim] = successor;
        }
    }
}

impl fmt::Debug for Fleet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Fleet").field(&self.servers).finish()
    }
}
