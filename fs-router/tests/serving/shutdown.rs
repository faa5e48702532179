//! Shutting down on a future.

use std::sync::Arc;
use std::time::Duration;

use fs_router::prelude::*;
use fs_router::sse::{Event, Sse};
use fs_router::ws::{Message, WebSocketUpgrade};
use fs_router::{BoxError, Folder, FromRequestParts, ServeError, Server, Shutdown};
use futures_util::{Stream, StreamExt, stream};
use testkit::{Connection, Reply, get};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;
use tokio::sync::{Notify, oneshot};
use tokio::task::JoinHandle;
use tokio::time::sleep;

use crate::site::{Witness, app, bind, eventually, on_any, on_get, soon};
use crate::wire::{GET, Http2, send, until_closed};

/// Longer than an idle connection is kept at shutdown.
const A_WHILE: Duration = Duration::from_millis(400);

struct Running {
    stop: oneshot::Sender<oneshot::Sender<()>>,
    task: JoinHandle<Result<(), ServeError>>,
}

impl Running {
    fn new(server: Server) -> Self {
        let (stop, stopped) = oneshot::channel::<oneshot::Sender<()>>();
        let server = server.shutdown_on(async { stopped.await.map(|seen| seen.send(())) });
        let task = tokio::spawn(server.serve());
        Self { stop, task }
    }

    /// Returns once draining has begun, with a future of the server's end.
    async fn stop(self) -> impl Future<Output = ()> {
        let (seen, draining) = oneshot::channel();
        self.stop.send(seen).unwrap();
        draining.await.unwrap();
        async { soon(self.task).await.unwrap().unwrap() }
    }
}

/// A server that ends only because all of its connections have.
async fn patient(root: Folder) -> Server {
    bind(app(root)).await.shutdown_timeout(Duration::MAX)
}

fn held(witness: Witness, release: &Arc<Notify>) -> Folder {
    let release = Arc::clone(release);
    on_get(move || {
        let release = Arc::clone(&release);
        witness.say("begun");
        async move {
            release.notified().await;
            "tea"
        }
    })
}

#[track_caller]
fn assert_last_answer(received: &str) {
    assert!(received.starts_with("HTTP/1.1 200"), "{received:?}");
    assert!(received.contains("connection: close\r\n"), "{received}");
    assert!(received.ends_with("tea"), "{received}");
}

#[tokio::test]
async fn a_request_in_flight_is_finished_and_told_that_it_is_the_last() {
    for delay in [Duration::ZERO, A_WHILE] {
        let ((witness, mut heard), release) = (Witness::new(), Arc::default());
        let server = patient(held(witness, &release)).await;
        let stream = send(server.local_addr(), GET).await;
        let running = Running::new(server);
        heard.recv().await;
        let ended = running.stop().await;
        sleep(delay).await;
        release.notify_one();
        assert_last_answer(&until_closed(stream).await);
        ended.await;
    }
}

#[tokio::test]
async fn an_http2_request_in_flight_is_finished() {
    let ((witness, mut heard), release) = (Witness::new(), Arc::default());
    let server = patient(held(witness, &release)).await;
    let address = server.local_addr();
    let running = Running::new(server);
    let client = Http2::connect(address).await;
    let response = client.open(get("/"));
    heard.recv().await;
    let ended = running.stop().await;
    sleep(A_WHILE).await;
    release.notify_one();
    assert_eq!(Reply::read(response.await.unwrap()).await.text(), "tea");
    ended.await;
}

#[tokio::test]
async fn a_new_connection_gets_to_finish_its_first_request() {
    let request = "POST / HTTP/1.1\r\nhost: test\r\ncontent-length: 3\r\n\r\ntea";
    for sent_before in [0, 10, request.len() - 1] {
        let (before, after) = request.split_at(sent_before);
        let server = patient(on_any(async |body: String| body)).await;
        let mut stream = send(server.local_addr(), before).await;
        let ended = Running::new(server).stop().await;
        sleep(A_WHILE).await;
        stream.write_all(after.as_bytes()).await.unwrap();
        assert_last_answer(&until_closed(stream).await);
        ended.await;
    }
}

#[tokio::test]
async fn a_reused_connection_gets_to_finish_a_head_that_it_has_begun() {
    let server = patient(on_get(async || "tea")).await;
    let mut stream = send(server.local_addr(), GET).await;
    let running = Running::new(server);
    let mut first = Vec::new();
    while !first.ends_with(b"tea") {
        assert!(soon(stream.read_buf(&mut first)).await.unwrap() > 0);
    }
    let (before, after) = GET.split_at(10);
    stream.write_all(before.as_bytes()).await.unwrap();
    let ended = running.stop().await;
    sleep(A_WHILE).await;
    stream.write_all(after.as_bytes()).await.unwrap();
    assert_last_answer(&until_closed(stream).await);
    ended.await;
}

#[tokio::test]
async fn connections_that_only_the_system_has_accepted_are_answered() {
    let server = patient(on_get(async || "tea")).await;
    let mut streams = Vec::new();
    for _ in 0..20 {
        streams.push(send(server.local_addr(), GET).await);
    }
    tokio::spawn(server.shutdown_on(async {}).serve());
    for stream in streams {
        assert_last_answer(&until_closed(stream).await);
    }
}

#[tokio::test]
async fn idle_and_silent_connections_do_not_keep_the_server_up() {
    let server = patient(on_get(async || "tea"))
        .await
        .header_timeout(Duration::MAX);
    let address = server.local_addr();
    let running = Running::new(server);
    let silent = send(address, "").await;
    let mut idle = Connection::open(address).await;
    idle.write(GET).await;
    idle.read_until("tea").await;
    let idle_http2 = Http2::connect(address).await;
    idle_http2.send(get("/")).await;

    running.stop().await.await;
    assert_eq!(until_closed(silent).await, "");
    assert!(idle_http2.open(get("/")).await.is_err());
}

#[tokio::test]
async fn the_port_is_free_for_a_successor_while_requests_finish() {
    let (witness, mut heard) = Witness::new();
    let server = patient(witness.stuck()).await;
    let address = server.local_addr();
    let _stream = send(address, GET).await;
    let running = Running::new(server);
    heard.recv().await;
    let _ended = running.stop().await;
    eventually(async || TcpListener::bind(address).await.is_ok()).await;
    assert!(heard.is_empty(), "the request should still be running");
}

#[tokio::test]
async fn the_deadline_drops_handlers_that_are_stuck() {
    let (witness, mut heard) = Witness::new();
    let server = bind(app(witness.stuck())).await;
    let address = server.local_addr();
    let running = Running::new(server.shutdown_timeout(Duration::from_millis(50)));
    let stream = send(address, GET).await;
    let client = Http2::connect(address).await;
    let response = client.open(get("/"));
    assert_eq!([heard.recv().await, heard.recv().await], [Some("begun"); 2]);

    running.stop().await.await;
    assert_eq!(until_closed(stream).await, "");
    assert!(response.await.is_err());
    for _ in 0..2 {
        assert_eq!(soon(heard.recv()).await, Some("dropped"));
    }
}

fn events(words: impl Stream<Item = &'static str> + Send + 'static) -> Response {
    Sse::new(words.map(|word| Ok::<_, BoxError>(Event::default().data(word)))).into_response()
}

#[tokio::test]
async fn event_streams_end_whole_and_let_the_server_go() {
    let quiet = async || events(stream::iter(["tea"]).chain(stream::pending()));
    let root = on_get(quiet).folder("busy", on_get(async || events(stream::repeat("tea"))));
    let server = patient(root).await;
    let address = server.local_addr();
    let running = Running::new(server);
    let client = Http2::connect(address).await;
    let responses = [
        get("/").open_at(address).await,
        get("/busy").open_at(address).await,
        client.open(get("/")).await.unwrap(),
    ];
    let ended = running.stop().await;
    for response in responses {
        assert!(
            soon(Reply::read(response))
                .await
                .text()
                .ends_with("data: tea\n\n")
        );
    }
    ended.await;
}

#[tokio::test]
async fn an_event_stream_that_holds_a_shutdown_says_goodbye() {
    let polite = async |shutdown: Shutdown| {
        events(stream::once(async move {
            shutdown.begun().await;
            sleep(A_WHILE).await;
            "goodbye"
        }))
    };
    let server = patient(on_get(polite)).await;
    let address = server.local_addr();
    let running = Running::new(server);
    let response = get("/").open_at(address).await;
    let ended = running.stop().await;
    assert_eq!(Reply::read(response).await.text(), "data: goodbye\n\n");
    ended.await;
}

#[tokio::test]
async fn the_server_waits_for_a_websocket_that_holds_a_shutdown() {
    let (witness, mut heard) = Witness::new();
    let root = on_get(move |shutdown: Shutdown, upgrade: WebSocketUpgrade| {
        let witness = witness.clone();
        std::future::ready(upgrade.on_upgrade(async move |mut socket| {
            shutdown.begun().await;
            sleep(A_WHILE).await;
            socket.send(Message::Close(None)).await.unwrap();
            witness.say("closed");
        }))
    });
    let server = patient(root).await;
    let url = format!("ws://{}", server.local_addr());
    let running = Running::new(server);
    let (mut socket, _) = tokio_tungstenite::connect_async(url).await.unwrap();
    running.stop().await.await;
    assert_eq!(heard.try_recv(), Ok("closed"));
    assert!(socket.next().await.unwrap().unwrap().is_close());
}

#[tokio::test]
async fn the_deadline_holds_against_a_shutdown_that_middleware_never_lets_go() {
    let keep = async |shutdown: Shutdown| {
        let holder = tokio::spawn(async move {
            shutdown.begun().await;
            std::mem::forget(shutdown);
        });
        drop(holder);
    };
    let server = bind(app(on_get(async || "tea")).middleware(Onion::new().with(keep))).await;
    let address = server.local_addr();
    let running = Running::new(server.shutdown_timeout(A_WHILE));
    get("/").send_to(address).await;
    crate::log::install();
    running.stop().await.await;
    assert!(crate::log::take().concat().contains("holders"));
}

#[tokio::test]
async fn a_shutdown_that_middleware_extracts_by_hand_fires() {
    async fn farewell(request: &mut Request) -> Flow {
        let (mut parts, _) = std::mem::take(request).into_parts();
        let Ok(shutdown) = Shutdown::from_request_parts(&mut parts, &()).await;
        Flow::respond(events(stream::once(async move {
            shutdown.begun().await;
            "goodbye"
        })))
    }
    let server = patient(on_get(async || "tea").middleware(farewell)).await;
    let address = server.local_addr();
    let running = Running::new(server);
    let response = get("/").open_at(address).await;
    let ended = running.stop().await;
    assert_eq!(
        soon(Reply::read(response)).await.text(),
        "data: goodbye\n\n"
    );
    ended.await;
}
