//! Routers built by hand, and served on loopback.

use std::future::pending;
use std::net::SocketAddr;
use std::time::Duration;

use fs_router::prelude::*;
use fs_router::{Arguments, Builder, Folder, Handler, Manifest, Reply, Route, Server};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::time::{sleep, timeout};

/// A folder whose one route is a GET.
pub fn on_get<H, Args, Kind>(handler: H) -> Folder
where
    H: Handler<Args, Output: Reply, Future: Send>,
    Args: Arguments<(), Kind>,
{
    Folder::new().route(Route::new(Method::GET, handler))
}

/// A folder whose one route takes every method.
pub fn on_any<H, Args, Kind>(handler: H) -> Folder
where
    H: Handler<Args, Output: Reply, Future: Send>,
    Args: Arguments<(), Kind>,
{
    Folder::new().route(Route::any(handler))
}

/// A router with `root` at `/`.
pub fn app(root: Folder) -> Builder {
    FsRouter::builder(Manifest::new(root)).prefix("/")
}

/// A server on a free port that leaves the signals of the test process alone.
pub async fn bind(app: Builder) -> Server {
    let server = app.build().unwrap().bind("127.0.0.1:0").await.unwrap();
    server.shutdown_on(pending::<()>())
}

pub fn start(server: Server) -> SocketAddr {
    let address = server.local_addr();
    tokio::spawn(server.serve());
    address
}

pub async fn serve(app: Builder) -> SocketAddr {
    start(bind(app).await)
}

/// The address and mount of `app` on its own server, and nested in an axum app.
pub async fn standalone_and_mounted(app: Builder) -> [(SocketAddr, &'static str); 2] {
    let router = app.build().unwrap();
    let outer = axum::Router::new().nest_service("/v2", router.clone());
    let server = router.bind("127.0.0.1:0").await.unwrap();
    [
        (start(server.shutdown_on(pending::<()>())), ""),
        (testkit::serve(outer).await, "/v2"),
    ]
}

/// Turns a hang into a failure.
pub async fn soon<T>(work: impl Future<Output = T>) -> T {
    let outcome = timeout(Duration::from_secs(60), work).await;
    outcome.expect("this should not take a minute")
}

pub async fn eventually(mut holds: impl AsyncFnMut() -> bool) {
    soon(async {
        while !holds().await {
            sleep(Duration::from_millis(5)).await;
        }
    })
    .await;
}

/// Lets a test follow a handler or a stream that never ends by itself.
#[derive(Clone)]
pub struct Witness(UnboundedSender<&'static str>);

/// Says `dropped` when it is.
pub struct Presence(Witness);

impl Witness {
    pub fn new() -> (Self, UnboundedReceiver<&'static str>) {
        let (sender, receiver) = unbounded_channel();
        (Self(sender), receiver)
    }

    pub fn say(&self, word: &'static str) {
        let _ = self.0.send(word);
    }

    /// Says `begun`.
    pub fn begin(&self) -> Presence {
        self.say("begun");
        Presence(self.clone())
    }

    /// A route that never answers.
    pub fn stuck(self) -> Folder {
        on_any(move || {
            let presence = self.begin();
            async move {
                let _presence = presence;
                pending::<()>().await;
            }
        })
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        self.0.say("dropped");
    }
}
