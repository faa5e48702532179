//! Serving a router by itself, on hyper.
//!
//! ```text
//! listener → linger → tls → batch → hyper → router → outgoing
//! ```
//!
//! `connection` puts these together for each client, and `patience` decides when to give up on one.

mod batch;
mod bind;
mod connection;
mod environment;
mod error;
mod linger;
mod listener;
mod outgoing;
mod patience;
mod signal;
#[cfg(feature = "tls")]
mod tls;
#[cfg(unix)]
mod unix;

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, future};

use futures_util::FutureExt;
use tokio::sync::Semaphore;
use tokio::task::{JoinError, JoinSet};
use tokio::time::timeout;

use self::connection::Connections;
pub use self::error::ServeError;
use self::listener::Listener;
use self::patience::Patience;
use self::signal::Signals;
#[cfg(feature = "tls")]
pub use self::tls::Tls;
use crate::FsRouter;
use crate::endpoint::Drain;

/// A router that is listening, and answers once [`serve`](Self::serve) is awaited.
///
/// Each connection is a task, so a multi-threaded runtime uses all cores. Handlers get the peer's
/// address as `ConnectInfo<SocketAddr>`.
#[must_use = "a server answers nothing until `serve` is awaited"]
pub struct Server {
    router: FsRouter,
    listener: Listener,
    #[cfg(feature = "tls")]
    tls: Option<Tls>,
    header_timeout: Option<Duration>,
    idle_timeout: Option<Duration>,
    max_connections: usize,
    shutdown_timeout: Duration,
    shutdown: Option<Pin<Box<dyn Future<Output = ()> + Send>>>,
}

impl Server {
    fn new(router: FsRouter, listener: Listener) -> Self {
        Self {
            router,
            listener,
            #[cfg(feature = "tls")]
            tls: None,
            header_timeout: None,
            idle_timeout: None,
            max_connections: Semaphore::MAX_PERMITS,
            shutdown_timeout: Duration::from_secs(10),
            shutdown: None,
        }
    }

    /// The address that it listens on. For a Unix socket that is `127.0.0.1:0`.
    pub fn local_addr(&self) -> SocketAddr {
        self.listener.address()
    }

    /// Where it listens, to show to a person: `https://127.0.0.1:4000`, or `unix:/run/app.sock`.
    pub fn url(&self) -> String {
        #[cfg(feature = "tls")]
        if self.tls.is_some() {
            return self.listener.url("https");
        }
        self.listener.url("http")
    }

    /// Serves HTTPS in place of HTTP.
    #[cfg(feature = "tls")]
    pub fn tls(mut self, tls: Tls) -> Self {
        self.tls = Some(tls);
        self
    }

    /// How long a client may take over a TLS handshake, and over a request's head: 30 s.
    pub fn header_timeout(mut self, timeout: Duration) -> Self {
        self.header_timeout = Some(timeout);
        self
    }

    /// How long a connection stays open between requests: 75 s, or the
    /// [`header_timeout`](Self::header_timeout) if that is set. Keep it above the idle time of a
    /// load balancer in front, which may otherwise send a request into a closing connection.
    pub fn idle_timeout(mut self, timeout: Duration) -> Self {
        self.idle_timeout = Some(timeout);
        self
    }

    /// How many connections are open at once, WebSockets included. Further ones wait in the
    /// system's queue. By default only the limit on open files caps them.
    pub fn max_connections(mut self, count: usize) -> Self {
        self.max_connections = count.min(Semaphore::MAX_PERMITS);
        self
    }

    /// How long requests under way get to finish at shutdown: 10 s.
    pub fn shutdown_timeout(mut self, timeout: Duration) -> Self {
        self.shutdown_timeout = timeout;
        self
    }

    /// Shuts down when `trigger` completes, and leaves signals alone.
    pub fn shutdown_on(mut self, trigger: impl Future + Send + 'static) -> Self {
        self.shutdown = Some(Box::pin(trigger.map(drop)));
        self
    }

    /// Answers until shutdown. Then it stops listening, ends event streams, and waits for the
    /// requests under way and for whatever holds a [`Shutdown`](crate::Shutdown), until the
    /// [`shutdown_timeout`](Self::shutdown_timeout) or a second signal.
    pub async fn serve(self) -> Result<(), ServeError> {
        if self.max_connections == 0 {
            let cause = io::Error::new(ErrorKind::InvalidInput, "it has to be at least 1");
            return Err(ServeError::new("max_connections is 0", cause));
        }
        let mut signals = Signals::new(self.shutdown.is_none())
            .map_err(|error| ServeError::new("cannot listen for signals", error))?;
        tracing::debug!(target: "fs_router", address = %self.url(), "listening");
        let mut trigger = self.shutdown.unwrap_or_else(|| Box::pin(future::pending()));
        let drain = Drain::leaked();
        let patience = Patience::new(self.header_timeout, self.idle_timeout);
        let connections = Connections::new(self.router, patience, drain);
        #[cfg(feature = "tls")]
        let connections = connections.with_tls(self.tls);
        let connections = Arc::new(connections);
        let mut upkeep = pin!(connections.upkeep());
        let places = Arc::new(Semaphore::new(self.max_connections));
        let mut tasks = JoinSet::new();
        loop {
            tokio::select! {
                client = self.listener.accept(&places) => {
                    tasks.spawn(Arc::clone(&connections).serve(client));
                }
                Some(outcome) = tasks.join_next() => log_panic(outcome),
                () = &mut upkeep => {}
                () = &mut trigger => break,
                () = signals.next() => break,
            }
        }

        drain.begin();
        for client in self.listener.close() {
            tasks.spawn(Arc::clone(&connections).serve(client));
        }
        let finish = async {
            while let Some(outcome) = tasks.join_next().await {
                log_panic(outcome);
            }
            drain.released().await;
        };
        tokio::select! {
            _ = timeout(self.shutdown_timeout, finish) => {}
            () = signals.next() => {}
        }
        let (connections, holders) = (tasks.len(), drain.holders());
        if connections + holders > 0 {
            tracing::warn!(target: "fs_router", connections, holders, "shutdown cut connections off");
        }
        tasks.shutdown().await;
        Ok(())
    }
}

/// The router catches every panic but that of a response body, which it has already handed over.
fn log_panic(outcome: Result<(), JoinError>) {
    if let Err(error) = outcome {
        tracing::error!(target: "fs_router", %error, "a panic cut a response short");
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server")
            .field("address", &self.url())
            .finish_non_exhaustive()
    }
}
