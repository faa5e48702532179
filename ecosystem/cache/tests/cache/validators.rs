use std::pin::Pin;
use std::task::{Context, Poll};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use http_body::{Frame, SizeHint};
use onion::Onion;
use onion_cache::Cache;
use onion_compression::Compression;
use onion_cors::Cors;
use testkit::{Reply, behind, get, request, stream};
use tower::Layer;

use crate::{CONTROL, MINUTE};

async fn etag(cache: Cache, body: &'static str) -> Option<String> {
    let reply = get("/").send(&behind(cache, body)).await;
    assert_eq!(reply.text(), body);
    assert_eq!(
        reply.header("content-length"),
        Some(&*body.len().to_string())
    );
    reply.header("etag").map(str::to_owned)
}

#[tokio::test]
async fn an_etag_follows_the_bytes_of_a_bounded_body() {
    let tea = etag(Cache::new(), "tea").await;
    assert!(tea.is_some());
    assert_eq!(etag(Cache::new().etag_limit(3), "tea").await, tea);
    assert_ne!(etag(Cache::new(), "tee").await, tea);
    assert_eq!(etag(Cache::new().etag_limit(2), "tea").await, None);
    assert_eq!(etag(Cache::new().without_etags(), "tea").await, None);
}

#[tokio::test]
async fn a_compressed_response_revalidates_with_all_of_its_headers() {
    let onion = Onion::new()
        .with(Cors::origins(["https://shop.example"]).unwrap())
        .with(Compression::new())
        .with(Cache::public(MINUTE).vary(["accept"]).unwrap());
    let app = behind(
        onion,
        ([("content-security-policy", "sandbox")], "tea ".repeat(500)),
    );
    let call = || {
        get("/")
            .header("origin", "https://shop.example")
            .header("accept-encoding", "gzip")
    };

    let first = call().send(&app).await;
    let etag = first.header("etag").unwrap();
    assert!(etag.starts_with("W/\""));
    let second = call().header("if-none-match", etag).send(&app).await;
    assert_eq!((second.status.as_u16(), second.text()), (304, ""));
    for name in [
        "etag",
        "vary",
        CONTROL,
        "access-control-allow-origin",
        "content-security-policy",
    ] {
        assert_eq!(second.headers[name], first.headers[name]);
    }
    assert_eq!(second.header("content-type"), None);
    assert_eq!(second.header("content-encoding"), None);
}

#[tokio::test]
async fn a_304_is_sent_only_where_http_allows_one() {
    for (method, status, held, expected) in [
        ("GET", 200, r#""a,b""#, 304),
        ("HEAD", 200, r#""x", W/"a,b""#, 304),
        ("GET", 200, "*", 304),
        ("GET", 200, r#""a", "b""#, 200),
        ("GET", 200, "a,b", 200),
        ("POST", 200, r#""a,b""#, 200),
        ("PUT", 200, "*", 200),
        ("GET", 404, "*", 404),
        ("GET", 301, r#""a,b""#, 301),
    ] {
        let handler = (
            StatusCode::from_u16(status).unwrap(),
            [("etag", r#""a,b""#)],
            "tea",
        );
        let call = request(method, "/").header("if-none-match", held);
        let reply = call.send(&behind(Cache::new(), handler)).await;
        assert_eq!(reply.status, expected, "{method} {status} {held}");
    }
}

#[tokio::test]
async fn a_date_revalidates_unless_an_etag_is_sent_too() {
    const NOON: &str = "Mon, 01 Jun 2026 12:00:00 GMT";
    let app = behind(Cache::new(), ([("last-modified", NOON)], "tea"));
    let since = |date| get("/").header("if-modified-since", date);
    for (call, status) in [
        (since(NOON), 304),
        (since("Mon, 01 Jun 2026 11:59:59 GMT"), 200),
        (since("yesterday"), 200),
        (since(NOON).header("if-none-match", "\"old\""), 200),
    ] {
        assert_eq!(call.send(&app).await.status, status);
    }
}

#[tokio::test]
async fn head_gets_the_etag_of_get_or_none() {
    let routes = Router::new().route("/", axum::routing::get("tea"));
    let stripped_first = Router::new().fallback_service(Cache::new().layer(routes.clone()));
    let head = request("HEAD", "/").send(&routes.layer(Cache::new())).await;
    assert_eq!(
        head.header("etag"),
        etag(Cache::new(), "tea").await.as_deref()
    );
    assert_eq!(
        request("HEAD", "/")
            .send(&stripped_first)
            .await
            .header("etag"),
        None
    );
}

/// A stream that knows its length, as a file does.
struct SixBytes(Body);

impl http_body::Body for SixBytes {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        Pin::new(&mut self.0).poll_frame(context)
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(6)
    }
}

#[tokio::test]
async fn a_stream_is_not_held_back_even_if_its_length_is_known() {
    let app = behind(Cache::new(), async |body: Body| Body::new(SixBytes(body)));
    for (early, late) in [(None, "teapot"), (Some("tea"), "pot")] {
        let (mut sender, body) = stream();
        if let Some(early) = early {
            sender.send_data(early.into()).await.unwrap();
        }
        let response = get("/").body(body).open(&app).await;
        sender.send_data(late.into()).await.unwrap();
        drop(sender);
        let reply = Reply::read(response).await;
        assert_eq!((reply.text(), reply.header("etag")), ("teapot", None));
    }
}
