//! HTTP/2, on the same port and without TLS.

use std::net::SocketAddr;

use fs_router::http::Version;
use fs_router::prelude::*;
use fs_router::ws::{Message, WebSocketUpgrade};
use futures_util::StreamExt;
use hyper::ext::Protocol;
use hyper_util::rt::TokioIo;
use testkit::{get, request};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::protocol::Role;

use crate::protocol::sized_and_streamed;
use crate::site::{Witness, app, on_any, on_get, serve, soon};
use crate::wire::Http2;

#[tokio::test]
async fn a_request_arrives_with_its_version_peer_and_body() {
    let tell = async |version: Version, peer: ConnectInfo<SocketAddr>, body: String| {
        format!("{version:?} {} {body}", peer.ip())
    };
    let client = Http2::connect(serve(app(on_any(tell))).await).await;
    let reply = client.send(request("POST", "/").body("tea")).await;
    assert_eq!(reply.text(), "HTTP/2.0 127.0.0.1 tea");
}

#[tokio::test]
async fn a_stuck_request_holds_up_no_other_and_ends_when_it_is_cancelled() {
    let (witness, mut heard) = Witness::new();
    let root = on_get(async || "tea").folder("stuck", witness.stuck());
    let client = Http2::connect(serve(app(root)).await).await;
    let stuck = client.open(get("/stuck"));
    assert_eq!(soon(heard.recv()).await, Some("begun"));
    assert_eq!(client.send(get("/")).await.text(), "tea");
    drop(stuck);
    assert_eq!(soon(heard.recv()).await, Some("dropped"));
}

#[tokio::test]
async fn head_has_the_length_of_a_sized_body_and_none_for_a_stream() {
    let client = Http2::connect(serve(app(sized_and_streamed())).await).await;
    for (path, length) in [("/sized", Some("6")), ("/streamed", None)] {
        let reply = client.send(request("HEAD", path)).await;
        assert_eq!((reply.header("content-length"), reply.text()), (length, ""));
    }
}

#[tokio::test]
async fn limits_name_themselves_and_leave_the_connection_usable() {
    let root = on_any(async |Json(text): Json<String>| text).folder("tea", on_get(async || "tea"));
    let client = Http2::connect(serve(app(root)).await).await;
    let url = |length: usize| format!("/tea?{}", "a".repeat(length - 5));
    let long = client.send(get(&url((16 << 10) + 1))).await;
    assert!(
        long.status == 414 && long.text().contains("16 KiB"),
        "{long:?}"
    );

    let large = request("POST", "/").header("content-type", "application/json");
    let large = client.send(large.body(vec![b' '; 8 << 20])).await;
    assert!(
        large.status == 413 && large.text().contains("2 MiB"),
        "{large:?}"
    );
    assert_eq!(client.send(get(&url(16 << 10))).await.text(), "tea");
}

#[tokio::test]
async fn a_websocket_opens_on_a_route_that_takes_any_method() {
    let greet = async |upgrade: WebSocketUpgrade| {
        upgrade.on_upgrade(async |mut socket| {
            socket.send(Message::text("hello")).await.unwrap();
            socket.recv().await;
        })
    };
    let client = Http2::connect(serve(app(on_any(greet))).await).await;
    let connect = request("CONNECT", "/")
        .extension(Protocol::from_static("websocket"))
        .header("sec-websocket-version", "13");
    let response = client.open(connect).await.unwrap();
    assert_eq!(response.status(), 200);
    let stream = TokioIo::new(hyper::upgrade::on(response).await.unwrap());
    let mut socket = WebSocketStream::from_raw_socket(stream, Role::Client, None).await;
    assert_eq!(soon(socket.next()).await.unwrap().unwrap(), "hello".into());
}

#[tokio::test]
async fn a_value_with_white_space_around_it_reaches_no_handler() {
    let client = Http2::connect(serve(app(on_get(async || "tea"))).await).await;
    for (value, status) in [(" a", 400), ("a\t", 400), ("a b", 200), ("", 200)] {
        assert_eq!(
            client.send(get("/").header("x-note", value)).await.status,
            status
        );
    }
}
