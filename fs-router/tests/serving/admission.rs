//! Heads that hyper takes and HTTP forbids.

use fs_router::prelude::*;
use testkit::get;

use crate::site::{app, on_any, serve};
use crate::wire::{Http2, send, until_closed};

async fn host(headers: HeaderMap) -> String {
    format!("{:?}", Vec::from_iter(headers.get_all("host")))
}

#[tokio::test]
async fn a_request_has_one_host_and_no_coding_but_chunked() {
    let address = serve(app(on_any(host))).await;
    for (head, status, text) in [
        ("GET / HTTP/1.1", 400, "no Host"),
        ("GET / HTTP/1.0", 200, "[]"),
        ("GET / HTTP/1.1\r\nhost: a\r\nhost: a", 400, "more than one"),
        ("GET / HTTP/1.1\r\nhost: a b", 400, "malformed"),
        ("GET / HTTP/1.1\r\nhost: ann@a", 400, "malformed"),
        ("GET / HTTP/1.1\r\nhost: a:b", 400, "malformed"),
        ("GET / HTTP/1.1\r\nhost: a/b", 400, "malformed"),
        ("GET / HTTP/1.1\r\nhost: [::g]", 400, "malformed"),
        ("GET / HTTP/1.1\r\nhost: [::1]:80", 200, "[::1]:80"),
        ("GET / HTTP/1.1\r\nhost: my_app.local:4000", 200, "my_app"),
        ("GET / HTTP/1.1\r\nhost: 10.0.0.1", 200, "10.0.0.1"),
        ("GET http://a/ HTTP/1.1\r\nhost: b", 200, r#"["a"]"#),
        (
            "POST / HTTP/1.1\r\nhost: a\r\ntransfer-encoding: gzip, chunked",
            501,
            "chunked",
        ),
    ] {
        let sent = send(address, format!("{head}\r\nconnection: close\r\n\r\n")).await;
        let answer = until_closed(sent).await;
        assert!(
            answer[9..].starts_with(&status.to_string()) && answer.contains(text),
            "{head}: {answer}"
        );
    }

    let client = Http2::connect(address).await;
    for (host, status) in [("TEST", 200), ("other", 400)] {
        assert_eq!(
            client.send(get("/").header("host", host)).await.status,
            status
        );
    }
}
