//! Body limits, seen from outside.

use axum::body::{Body, Bytes, to_bytes};
use axum::routing::any;
use axum::{Json, Router};
use onion::Onion;
use onion_body_size_limiter::BodySizeLimiter;
use testkit::{Connection, behind, next_chunk, request, serve, stream};

const MIB: usize = 1024 * 1024;
const TOO_LARGE: (u16, &str) = (413, "body_too_large");

/// A JSON string of `length` bytes in all, in two chunks and of no declared length.
async fn chunked(length: usize) -> Body {
    let (mut sender, body) = stream();
    sender.send_data("\"".into()).await.unwrap();
    sender
        .send_data(("a".repeat(length - 2) + "\"").into())
        .await
        .unwrap();
    body
}

fn readers(limit: usize) -> Router {
    Router::new()
        .route("/bytes", any(async |_: Bytes| ()))
        .route("/text", any(async |_: String| ()))
        .route("/json", any(async |_: Json<String>| ()))
        .route(
            "/careless",
            any(async |body: Body| drop(to_bytes(body, usize::MAX).await)),
        )
        .layer(BodySizeLimiter::new(limit))
}

#[tokio::test]
async fn keeps_the_middleware_contract() {
    testkit::check_contract(BodySizeLimiter::new(0), "body-size-limiter", &[]).await;
}

#[tokio::test]
async fn the_limit_is_exact_for_every_method_and_extractor() {
    let app = readers(100);
    for method in ["POST", "PUT", "GET", "DELETE"] {
        for path in ["/bytes", "/text", "/json", "/careless"] {
            for (length, outcome) in [(100, (200, "")), (101, TOO_LARGE)] {
                let call = request(method, path).header("content-type", "application/json");
                let reply = call.body(chunked(length).await).send(&app).await;
                assert_eq!(reply.outcome(), outcome, "{method} {path}");
            }
        }
    }
}

#[tokio::test]
async fn a_declared_length_is_refused_before_any_byte_arrives() {
    let (_sender, silent) = stream();
    let call = request("POST", "/text").header("content-length", "101");
    let reply = call.body(silent).send(&readers(100)).await;
    assert_eq!(reply.outcome(), TOO_LARGE);
    assert!(reply.text().contains("100 bytes"));
}

#[tokio::test]
async fn a_length_that_understates_the_body_does_not_get_it_through() {
    let call = request("POST", "/careless").header("content-length", "5");
    let reply = call.body(chunked(101).await).send(&readers(100)).await;
    assert_eq!(reply.outcome(), TOO_LARGE);
}

#[tokio::test]
async fn a_larger_limit_lifts_the_extractors_default() {
    let sized = Body::from(format!("{:?}", "a".repeat(5 * MIB)));
    for body in [sized, chunked(5 * MIB).await] {
        let call = request("POST", "/json").header("content-type", "application/json");
        assert_eq!(call.body(body).send(&readers(10 * MIB)).await.status, 200);
    }
}

#[tokio::test]
async fn the_smallest_of_nested_limits_holds() {
    for (outer, inner) in [(10, 100), (100, 10)] {
        let onion = Onion::new()
            .with(BodySizeLimiter::new(outer))
            .with(BodySizeLimiter::new(inner));
        let app = behind(onion, async |_: Bytes| ());
        let reply = request("POST", "/")
            .body(chunked(11).await)
            .send(&app)
            .await;
        assert!(reply.text().contains("limit of 10 bytes"));
    }
}

#[tokio::test]
async fn the_handler_sees_each_chunk_as_it_arrives() {
    let app = behind(BodySizeLimiter::new(100), async |mut body: Body| {
        next_chunk(&mut body).await
    });
    let (mut sender, body) = stream();
    sender.send_data("first".into()).await.unwrap();
    assert_eq!(
        request("POST", "/").body(body).send(&app).await.text(),
        "first"
    );
}

#[tokio::test(start_paused = true)]
async fn a_refused_body_is_not_read_for_ever() {
    let (mut sender, body) = stream();
    let call = request("POST", "/text").header("content-length", "101");
    call.body(body).send(&readers(100)).await;
    tokio::time::sleep(std::time::Duration::from_secs(6)).await;
    assert!(sender.send_data("more".into()).await.is_err());
}

#[tokio::test]
async fn a_client_that_sends_everything_first_still_reads_the_413() {
    let address = serve(readers(100)).await;
    let length = 16 * MIB;
    for (framing, end) in [
        (format!("content-length: {length}\r\n\r\n"), ""),
        (
            format!("transfer-encoding: chunked\r\n\r\n{length:x}\r\n"),
            "\r\n0\r\n\r\n",
        ),
    ] {
        let mut connection = Connection::open(address).await;
        connection
            .write(format!("POST /bytes HTTP/1.1\r\nhost: test\r\n{framing}"))
            .await;
        connection.write(vec![b'a'; length]).await;
        connection.write(end).await;
        assert!(
            connection
                .read_until("100 bytes")
                .await
                .starts_with("HTTP/1.1 413")
        );
    }
}

#[tokio::test]
async fn a_client_that_asks_first_is_not_told_to_continue() {
    let mut connection = Connection::open(serve(readers(100)).await).await;
    let head = "host: test\r\nexpect: 100-continue\r\ncontent-length: 101";
    connection
        .write(format!("POST /bytes HTTP/1.1\r\n{head}\r\n\r\n"))
        .await;
    assert!(
        connection
            .read_until("\r\n")
            .await
            .starts_with("HTTP/1.1 413")
    );
}
