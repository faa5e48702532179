//! The ten middleware, where they meet.

use std::io;

use fs_router::prelude::*;
use fs_router::{TestClient, TestRequest, TestResponse};
use futures_util::stream;
use testkit::{is_rerun, rerun};

use crate::staff::photo;
use crate::{STAFF_KEY, builder, client};

fn from_a_browser(request: TestRequest) -> TestRequest {
    request
        .header("origin", "https://other.example")
        .header("accept-encoding", "gzip")
}

#[track_caller]
fn assert_dressed(response: &TestResponse, status: u16) {
    response.assert_status(status);
    assert_eq!(
        response.header("access-control-allow-origin"),
        Some("*"),
        "{status}"
    );
    assert_eq!(
        response.header("x-content-type-options"),
        Some("nosniff"),
        "{status}"
    );
    assert!(response.header("ratelimit-remaining").is_some(), "{status}");
}

#[tokio::test]
async fn answers_and_refusals_from_every_depth_carry_the_outer_headers() {
    let client = client();
    for (request, status) in [
        (client.get("/"), 200),
        (client.get("/api/products/tea"), 400),
        (client.delete("/api/products/1"), 401),
        (client.post("/api/orders"), 401),
        (client.get("/nothing"), 404),
        (client.put("/api/products"), 405),
        (
            client.post("/api/products").body(vec![0; (8 << 20) + 1]),
            413,
        ),
        (client.post("/api/products").body("tea"), 415),
    ] {
        assert_dressed(&from_a_browser(request).await, status);
    }
}

#[tokio::test]
async fn a_preflight_passes_both_guards() {
    let client = client();
    for (method, url) in [("DELETE", "/api/products/1"), ("POST", "/api/orders")] {
        let request = client
            .options(url)
            .header("access-control-request-method", method);
        let response = from_a_browser(request).await;
        assert_eq!(
            response
                .assert_status(204)
                .header("access-control-allow-origin"),
            Some("*")
        );
    }
}

#[tokio::test]
async fn a_compressed_response_still_revalidates() {
    let client = client();
    for _ in 0..30 {
        client
            .post("/api/products")
            .json(&json!({ "name": "Oolong", "price": 9 }))
            .await;
    }
    for url in ["/api/products", "/openapi.json"] {
        let first = from_a_browser(client.get(url)).await;
        assert_dressed(&first, 200);
        assert_eq!(first.header("content-encoding"), Some("gzip"), "{url}");
        assert!(first.bytes().starts_with(b"\x1F\x8B"));
        let again = client
            .get(url)
            .header("if-none-match", first.header("etag").unwrap());
        let again = from_a_browser(again).await;
        assert_eq!(
            again
                .assert_status(304)
                .header("access-control-allow-origin"),
            Some("*")
        );
        for name in ["etag", "vary", "cache-control"] {
            assert_eq!(again.header(name), first.header(name), "{url}: {name}");
        }
    }
}

#[tokio::test]
async fn the_innermost_cache_policy_wins_and_only_the_api_is_timed() {
    let client = client();
    for (url, policy, is_timed) in [
        ("/api/products/featured", "public, max-age=60", true),
        ("/api/legacy/Assam", "no-cache", true),
        ("/api/products/99", "no-store", true),
        ("/style.css", "no-cache", false),
    ] {
        let response = client.get(url).await;
        assert_eq!(response.header("cache-control"), Some(policy), "{url}");
        assert_eq!(
            response.header("server-timing").is_some(),
            is_timed,
            "{url}"
        );
    }
}

#[tokio::test]
async fn the_size_limiter_lifts_the_default_and_caps_uploads() {
    let padded = r#"{"name":"Oolong","price":9}"#.to_owned() + &" ".repeat(3 << 20);
    let request = client()
        .post("/api/products")
        .header("content-type", "application/json");
    request.body(padded).await.assert_status(201);
    for (mebibytes, status) in [(7, 200), (8, 413)] {
        let content = "a".repeat(mebibytes << 20);
        photo(&[("name=photo; filename=a", &content)])
            .await
            .assert_status(status);
    }
}

#[tokio::test(start_paused = true)]
async fn signing_in_has_a_smaller_quota_for_each_address() {
    let client = client();
    for _ in 0..600 {
        client
            .post("/api/session")
            .form(&[])
            .await
            .assert_status(400);
    }
    let refused = from_a_browser(client.post("/api/session")).await;
    assert_dressed(&refused, 429);
    assert_eq!(refused.header("ratelimit-limit"), Some("600"));
    assert_eq!(refused.header("retry-after"), Some("1"));

    client.delete("/api/session").await.assert_status(204);
    let neighbour = client.post("/api/session").peer(([192, 0, 2, 7], 5000));
    neighbour
        .form(&[("email", "ada@shop.example")])
        .await
        .assert_status(201);
}

#[tokio::test(start_paused = true)]
async fn a_stalled_body_or_handler_times_out() {
    let client = TestClient::new(
        builder()
            .fallback(std::future::pending::<()>)
            .build()
            .unwrap(),
    );
    let stalled = Body::from_stream(stream::pending::<io::Result<Bytes>>());
    let request = client
        .post("/api/products")
        .header("content-type", "application/json");
    assert_dressed(&from_a_browser(request.body(stalled)).await, 408);
    assert_dressed(&from_a_browser(client.get("/stuck")).await, 504);
}

#[tokio::test(start_paused = true)]
async fn an_event_stream_is_neither_compressed_nor_timed_out() {
    let client = client();
    let mut events = from_a_browser(client.get("/api/live/arrivals"))
        .stream()
        .await;
    assert!(!events.headers().contains_key("content-encoding"));
    // Four of these take twice the shop's timeout.
    for _ in 0..4 {
        assert_eq!(testkit::next_chunk(events.body_mut()).await, ":\n\n");
    }
}

#[tokio::test]
async fn the_log_has_a_line_a_request_and_no_key() {
    if is_rerun() {
        let client = client();
        client
            .delete("/api/products/1")
            .header("x-api-key", STAFF_KEY)
            .await;
        client.post("/api/orders").await;
        return;
    }
    let log = rerun(&[]).await;
    for (request, status) in [
        ("method=DELETE", "status=204"),
        ("method=POST", "status=401"),
    ] {
        let lines = log
            .lines()
            .filter(|line| line.contains(request) && line.contains(status));
        assert_eq!(lines.count(), 1, "{log}");
    }
    assert!(!log.contains(STAFF_KEY));
}
