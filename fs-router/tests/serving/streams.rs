//! Content types, event streams and WebSockets.

use std::convert::Infallible;
use std::net::SocketAddr;

use fs_router::prelude::*;
use fs_router::sse::{Event, Sse};
use fs_router::ws::WebSocketUpgrade;
use fs_router::{Builder, Folder};
use futures_util::{SinkExt, StreamExt, stream};
use testkit::{get, next_chunk};
use tokio::net::TcpStream;
use tokio_tungstenite::client_async;
use tokio_tungstenite::tungstenite::{Error as SocketError, Message};
use tower::limit::ConcurrencyLimitLayer;

use crate::site::{app, on_get, serve, soon, standalone_and_mounted};

#[tokio::test]
async fn each_kind_of_response_has_its_content_type() {
    let rows = || Body::from_stream(stream::iter([Ok::<_, Infallible>("a,b")]));
    let root = Folder::new()
        .folder("text", on_get(async || "thé".to_owned()))
        .folder("bytes", on_get(async || Bytes::from_static(b"\0")))
        .folder("html", on_get(async || Html("<p>")))
        .folder("json", on_get(async || Json(["thé"])))
        .folder("created", on_get(async || Created(1)))
        .folder("nothing", on_get(async || NoContent))
        .folder("stream", on_get(move || async move { rows() }))
        .folder(
            "csv",
            on_get(move || async move { ([("content-type", "text/csv")], rows()) }),
        );
    let address = serve(app(root)).await;
    for (url, status, media_type, text) in [
        ("/text", 200, Some("text/plain; charset=utf-8"), "thé"),
        ("/bytes", 200, Some("application/octet-stream"), "\0"),
        ("/html", 200, Some("text/html; charset=utf-8"), "<p>"),
        ("/json", 200, Some("application/json"), "[\"thé\"]"),
        ("/created", 201, Some("application/json"), "1"),
        ("/nothing", 204, None, ""),
        ("/stream", 200, None, "a,b"),
        ("/csv", 200, Some("text/csv"), "a,b"),
    ] {
        let reply = get(url).send_to(address).await;
        assert_eq!(
            (
                reply.status.as_u16(),
                reply.header("content-type"),
                reply.text()
            ),
            (status, media_type, text)
        );
    }
}

#[tokio::test]
async fn a_value_that_json_cannot_hold_is_a_500() {
    let by_pair = async || Created(std::collections::BTreeMap::from([((1, 2), 3)]));
    let reply = get("/").send_to(serve(app(on_get(by_pair))).await).await;
    assert_eq!(
        (reply.status.as_u16(), reply.text()),
        (500, "Internal Server Error")
    );
}

#[derive(Clone)]
struct User(&'static str);

async fn guard(request: &mut Request) -> Flow {
    if request.uri().query() != Some("key") {
        return Flow::respond(StatusCode::UNAUTHORIZED);
    }
    request.extensions_mut().insert(User("ada"));
    Flow::after(|response| ([("stamp", "yes")], response).into_response())
}

fn live() -> Builder {
    let events = async |Extension(User(name))| {
        let first = Ok::<_, Infallible>(Event::default().event("hello").data(name));
        Sse::new(stream::iter([first]).chain(stream::pending()))
    };
    let echo = async |Extension(User(name)), upgrade: WebSocketUpgrade| {
        upgrade.on_upgrade(async move |mut socket| {
            while let Some(Ok(message)) = socket.recv().await {
                let answer = format!("{name}: {}", message.to_text().unwrap());
                let _ = socket.send(answer.into()).await;
            }
        })
    };
    let root = Folder::new()
        .middleware(guard)
        .middleware(MapJson::new(|_, data| json!([data])))
        .middleware(Onion::new().layer(ConcurrencyLimitLayer::new(1)))
        .folder("events", on_get(events))
        .folder("echo", on_get(echo));
    app(root).hooks(true)
}

#[tokio::test]
async fn an_event_arrives_through_folder_middleware_while_its_stream_is_open() {
    for (address, mount) in standalone_and_mounted(live()).await {
        assert_eq!(
            get(&format!("{mount}/events"))
                .send_to(address)
                .await
                .status,
            401
        );
        let mut response = get(&format!("{mount}/events?key")).open_at(address).await;
        assert_eq!(response.headers()["content-type"], "text/event-stream");
        assert_eq!(response.headers()["stamp"], "yes");
        assert_eq!(
            soon(next_chunk(response.body_mut())).await,
            "event: hello\ndata: ada\n\n"
        );
    }
}

async fn connect(address: SocketAddr) -> TcpStream {
    TcpStream::connect(address).await.unwrap()
}

#[tokio::test]
async fn a_websocket_talks_through_folder_middleware() {
    for (address, mount) in standalone_and_mounted(live()).await {
        let url = format!("ws://{address}{mount}/echo?key");
        let (mut socket, response) = client_async(url, connect(address).await).await.unwrap();
        assert_eq!(response.headers()["stamp"], "yes");
        for text in ["one", "two"] {
            socket.send(Message::text(text)).await.unwrap();
            let answer = soon(socket.next()).await.unwrap().unwrap();
            assert_eq!(answer, Message::text(format!("ada: {text}")));
        }
    }
}

#[tokio::test]
async fn a_websocket_is_refused_by_its_guard_and_a_plain_request_by_its_route() {
    for (address, mount) in standalone_and_mounted(live()).await {
        let refused = client_async(
            format!("ws://{address}{mount}/echo"),
            connect(address).await,
        )
        .await;
        assert!(matches!(refused, Err(SocketError::Http(response)) if response.status() == 401));
        assert_eq!(
            get(&format!("{mount}/echo?key"))
                .send_to(address)
                .await
                .status,
            400
        );
    }
}
