//! Clients that hang up, and code that panics.

use std::io;

use fs_router::Folder;
use fs_router::prelude::*;
use futures_util::{StreamExt, stream};
use http_body_util::BodyExt;
use testkit::{Connection, get, is_rerun, rerun};

use crate::site::{Witness, app, on_any, on_get, serve, soon};
use crate::wire::{GET, Http2, LAST_GET, send, until_closed};

#[tokio::test]
async fn half_a_body_never_passes_for_a_whole_one() {
    let (witness, mut heard) = Witness::new();
    let begin = witness.clone();
    let note = move |request: &mut Request| {
        request
            .extensions_mut()
            .insert(std::sync::Arc::new(begin.begin()));
        Flow::Continue
    };
    let handler = move |_: Json<u32>| {
        witness.say("handled");
        async {}
    };
    let address = serve(app(on_any(handler).middleware(note))).await;
    for rest in [
        "content-length: 4\r\n\r\n12",
        "transfer-encoding: chunked\r\n\r\n2\r\n12\r\n",
    ] {
        let request =
            format!("POST / HTTP/1.1\r\nhost: test\r\ncontent-type: application/json\r\n{rest}");
        let stream = send(address, request).await;
        assert_eq!(soon(heard.recv()).await, Some("begun"));
        drop(stream);
        assert_eq!(soon(heard.recv()).await, Some("dropped"));
        assert!(heard.is_empty());
    }
}

#[tokio::test]
async fn a_malformed_chunk_gets_400() {
    let address = serve(app(on_any(async |_: Json<u32>| ()))).await;
    let head = "POST / HTTP/1.1\r\nhost: test\r\ncontent-type: application/json\r\ntransfer-encoding: chunked";
    let received = until_closed(send(address, format!("{head}\r\n\r\nzz\r\n")).await).await;
    assert!(received.starts_with("HTTP/1.1 400"), "{received}");
}

#[tokio::test]
async fn a_handler_is_dropped_when_its_client_hangs_up() {
    let (witness, mut heard) = Witness::new();
    let stream = send(serve(app(witness.stuck())).await, GET).await;
    assert_eq!(soon(heard.recv()).await, Some("begun"));
    drop(stream);
    assert_eq!(soon(heard.recv()).await, Some("dropped"));
}

#[tokio::test]
async fn a_busy_or_quiet_stream_is_dropped_when_its_client_hangs_up() {
    for pieces in [1, usize::MAX] {
        let (witness, mut heard) = Witness::new();
        let endless = move || {
            let presence = witness.begin();
            let pieces = stream::repeat(Bytes::from("tea ".repeat(1000))).take(pieces);
            let pieces = pieces.chain(stream::pending()).map(move |piece| {
                let _presence = &presence;
                io::Result::Ok(piece)
            });
            async { Body::from_stream(pieces) }
        };
        let mut connection = Connection::open(serve(app(on_get(endless))).await).await;
        connection.write(GET).await;
        connection.read_until("tea").await;
        drop(connection);
        assert_eq!(heard.recv().await, Some("begun"));
        assert_eq!(soon(heard.recv()).await, Some("dropped"));
    }
}

async fn panics() {
    panic!("a secret");
}

#[tokio::test]
async fn a_panic_is_a_500_that_outer_middleware_sees_and_the_connection_survives() {
    let fine = || on_get(async || "tea");
    let before = |_: &mut Request| -> Flow { panic!("a secret") };
    let after = |_: &mut Request| Flow::after(|_| panic!("a secret"));
    let after_async = |_: &mut Request| Flow::after_async(async |_| panic!("a secret"));
    let stamp =
        |_: &mut Request| Flow::after(|response| ([("stamp", "yes")], response).into_response());
    let root = fine()
        .folder("handler", on_get(panics))
        .folder("before", fine().middleware(before))
        .folder("after", fine().middleware(after))
        .folder("after-async", fine().middleware(after_async))
        .folder(
            "map",
            on_get(async || Json(1)).middleware(MapJson::new(|_, _| panic!("a secret"))),
        );
    let address = serve(app(root).middleware(stamp)).await;
    for path in ["handler", "before", "after", "after-async", "map"] {
        let requests = format!("GET /{path} HTTP/1.1\r\nhost: test\r\n\r\n{LAST_GET}");
        let received = until_closed(send(address, requests).await).await;
        let (first, second) = received.split_once("HTTP/1.1 200").expect(&received);
        assert!(
            first.starts_with("HTTP/1.1 500") && first.contains("stamp: yes"),
            "{first}"
        );
        assert!(first.ends_with("\r\n\r\nInternal Server Error"), "{first}");
        assert!(second.ends_with("tea"));
    }
}

fn breaking_streams() -> Folder {
    let after_a_start = |end: fn() -> io::Result<&'static str>| {
        on_get(move || async move {
            let end = stream::once(async move {
                tokio::task::yield_now().await;
                end()
            });
            Body::from_stream(stream::iter([Ok("half")]).chain(end))
        })
    };
    on_get(async || "tea")
        .folder("panics", after_a_start(|| panic!("a secret")))
        .folder("fails", after_a_start(|| Err(io::Error::other("a secret"))))
}

#[tokio::test]
async fn a_stream_that_panics_or_fails_never_looks_whole() {
    let address = serve(app(breaking_streams())).await;
    for path in ["panics", "fails"] {
        let received = until_closed(
            send(
                address,
                format!("GET /{path} HTTP/1.1\r\nhost: test\r\n\r\n"),
            )
            .await,
        )
        .await;
        assert!(received.ends_with("half\r\n"), "{received:?}");
        assert_eq!(get("/").send_to(address).await.text(), "tea");
    }
}

#[tokio::test]
async fn a_stream_that_panics_or_fails_spares_the_rest_of_its_http2_connection() {
    let client = Http2::connect(serve(app(breaking_streams())).await).await;
    for path in ["/panics", "/fails"] {
        let is_whole = match client.open(get(path)).await {
            Ok(response) => soon(response.into_body().collect()).await.is_ok(),
            Err(_) => false,
        };
        assert!(!is_whole, "{path}");
        assert_eq!(client.send(get("/")).await.text(), "tea");
    }
}

#[tokio::test]
async fn a_panic_in_a_stream_is_logged() {
    if is_rerun() {
        tracing_subscriber::fmt().init();
        let address = serve(app(breaking_streams())).await;
        until_closed(send(address, "GET /panics HTTP/1.1\r\nhost: test\r\n\r\n").await).await;
        get("/").send_to(address).await;
        return;
    }
    let log = rerun(&[]).await;
    let line = log
        .lines()
        .find(|line| line.contains("cut a response short"));
    assert!(line.is_some_and(|line| line.contains("a secret")), "{log}");
}
