//! Binding, and connections that never get to a request.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::Duration;

use fs_router::prelude::*;
use testkit::get;
use tokio::net::TcpListener;

use crate::site::{app, bind, on_get, start};
use crate::wire::{GET, LAST_GET, send, until_closed};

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
