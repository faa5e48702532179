//! Binding, and how long and how many connections are kept.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::Duration;

use fs_router::prelude::*;
use fs_router::ws::WebSocketUpgrade;
use futures_util::{StreamExt, stream};
use testkit::{Connection, get};
use tokio::io::AsyncReadExt;
use tokio::net::TcpListener;
use tokio::time::{sleep, timeout};

use crate::site::{app, bind, eventually, on_get, start};
use crate::wire::{GET, Http2, LAST_GET, send, until_closed, write};

const SHORT: Duration = Duration::from_millis(100);

fn router() -> FsRouter {
    app(on_get(async || "tea")).build().unwrap()
}

async fn impatient() -> SocketAddr {
    start(
        bind(app(on_get(async || "tea")))
            .await
            .header_timeout(SHORT),
    )
}

#[tokio::test]
async fn a_busy_port_is_named_with_what_to_do() {
    let first = router().bind("127.0.0.1:0").await.unwrap();
    let port = first.local_addr().port();
    let error = router().serve(first.local_addr()).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::AddrInUse);
    let expected = format!("port {port} is taken on 127.0.0.1; stop what is using it");
    assert!(format!("{error:?}").starts_with(&expected), "{error}");
}

#[tokio::test]
async fn an_address_without_a_port_is_told_the_form() {
    let error = router().bind("127.0.0.1").await.unwrap_err();
    assert!(error.to_string().contains("host:port"), "{error}");
}

#[tokio::test]
async fn a_listener_of_your_own_is_served() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let server = router().listen(listener).unwrap();
    assert_eq!(
        start(server.shutdown_on(std::future::pending::<()>())),
        address
    );
    assert_eq!(get("/").send_to(address).await.text(), "tea");
}

#[tokio::test]
async fn a_client_that_never_finishes_a_head_is_cut_off() {
    let address = impatient().await;
    for sent in ["", "G", "PRI * HT", "GET / HTTP/1.1\r\nhost: te"] {
        let received = until_closed(send(address, sent).await).await;
        assert_eq!(received, "", "{sent:?}");
    }
}

#[tokio::test]
async fn a_client_that_sends_only_the_http2_preface_is_cut_off() {
    let address = impatient().await;
    let preface = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
    for settings in ["", "\0\0\0\x04\0\0\0\0\0"] {
        let received = until_closed(send(address, format!("{preface}{settings}")).await).await;
        assert!(!received.contains("HTTP/1.1"), "{received:?}");
    }
}

#[tokio::test]
async fn a_connection_that_idles_or_stalls_after_a_request_is_closed() {
    for rest in ["", "GET / HTTP/1.1\r\nho"] {
        let server = bind(app(on_get(async || "tea"))).await;
        let stream = send(server.local_addr(), format!("{GET}{rest}")).await;
        start(server.header_timeout(SHORT));
        assert!(until_closed(stream).await.ends_with("\r\n\r\ntea"));
    }
}

#[tokio::test]
async fn the_header_timeout_leaves_a_slow_handler_alone() {
    let slow = on_get(async || {
        tokio::time::sleep(3 * SHORT).await;
        "tea"
    });
    let server = bind(app(slow)).await;
    let stream = send(server.local_addr(), LAST_GET).await;
    start(server.header_timeout(SHORT));
    assert!(until_closed(stream).await.ends_with("tea"));
}

#[tokio::test]
async fn the_header_timeout_can_be_endless() {
    let server = bind(app(on_get(async || "tea"))).await;
    let address = start(server.header_timeout(Duration::MAX));
    assert_eq!(get("/").send_to(address).await.text(), "tea");
}

#[tokio::test]
async fn an_idle_connection_outlasts_the_header_timeout_and_a_stalled_head_does_not() {
    let server = bind(app(on_get(async || "tea"))).await;
    let mut idle = Connection::open(server.local_addr()).await;
    let mut stalled = send(server.local_addr(), GET).await;
    idle.write(GET).await;
    start(server.header_timeout(SHORT).idle_timeout(Duration::MAX));
    idle.read_until("tea").await;
    stalled.read_u8().await.unwrap();
    assert!(
        until_closed(write(stalled, "GET / HT").await)
            .await
            .ends_with("tea")
    );

    sleep(3 * SHORT).await;
    idle.write(GET).await;
    idle.read_until("tea").await;
}

#[tokio::test]
async fn an_idle_http2_connection_is_told_to_go_away_but_not_during_a_stream() {
    let slow = async || {
        Body::from_stream(stream::once(sleep(3 * SHORT)).map(|()| Ok::<_, std::io::Error>("tea")))
    };
    let address = start(bind(app(on_get(slow))).await.idle_timeout(5 * SHORT));
    let client = Http2::connect(address).await;
    for _ in 0..3 {
        assert_eq!(client.send(get("/")).await.text(), "tea");
    }
    eventually(async || client.0.is_closed()).await;
}

#[tokio::test]
async fn a_large_response_that_is_read_late_is_not_idleness() {
    let server = bind(app(on_get(async || "t".repeat(16 << 20)))).await;
    let stream = send(server.local_addr(), GET).await;
    start(server.header_timeout(SHORT));
    sleep(5 * SHORT).await;
    assert!(until_closed(stream).await.len() > 16 << 20);
}

#[tokio::test]
async fn past_the_cap_a_connection_waits_for_a_place() {
    let socket = async |upgrade: WebSocketUpgrade| {
        upgrade.on_upgrade(async |mut socket| while socket.recv().await.is_some() {})
    };
    let root = on_get(async || "tea").folder("socket", on_get(socket));
    let address = start(bind(app(root)).await.max_connections(2));
    let _idle = send(address, GET).await;
    let socket = tokio_tungstenite::connect_async(format!("ws://{address}/socket")).await;
    let mut waiting = send(address, LAST_GET).await;
    assert!(timeout(3 * SHORT, waiting.read_u8()).await.is_err());

    drop(socket.unwrap());
    assert!(until_closed(waiting).await.ends_with("tea"));
}

#[tokio::test]
async fn a_cap_of_zero_is_refused() {
    let server = bind(app(on_get(async || "tea"))).await;
    let error = server.max_connections(0).serve().await.unwrap_err();
    assert!(error.to_string().contains("max_connections"), "{error}");
}

#[tokio::test]
async fn a_hundred_headers_are_the_most() {
    let address = start(bind(app(on_get(async || "tea"))).await);
    for (count, status) in [(100, "200"), (101, "431")] {
        let headers = "x-tea: green\r\n".repeat(count - 2);
        let head = format!("GET / HTTP/1.1\r\nhost: test\r\n{headers}connection: close\r\n\r\n");
        assert_eq!(
            &until_closed(send(address, head).await).await[9..12],
            status
        );
    }
}
