//! The example, over a socket.

use testkit::{App, get, request};
use tokio::process::Command;

async fn start() -> App {
    App::start(&mut Command::new(env!("CARGO_BIN_EXE_mount-axum"))).await
}

#[tokio::test]
async fn the_tree_answers_nested_and_as_the_fallback_beside_axum_routes() {
    let app = start().await;
    for (path, text) in [
        ("/health", "axum is well"),
        ("/api/hello/Ada", "Hello, Ada, from /api"),
        ("/v2/api/hello/Ada", "Hello, Ada, from /v2/api"),
        ("/v2/api/hello/Zo%C3%AB/", "Hello, Zoë, from /v2/api"),
    ] {
        let reply = get(path).send_to(app.address).await;
        assert_eq!((reply.status.as_u16(), reply.text()), (200, text));
    }
}

#[tokio::test]
async fn the_automatic_answers_are_the_same_in_both_places() {
    let app = start().await;
    for mount in ["", "/v2"] {
        let length = format!("Hello, Ada, from {mount}/api").len().to_string();
        for (method, path, status, header, value) in [
            ("HEAD", "/api/hello/Ada", 200, "content-length", &*length),
            (
                "OPTIONS",
                "/api/hello/Ada",
                204,
                "allow",
                "GET, HEAD, OPTIONS",
            ),
            ("POST", "/api/hello/Ada", 405, "allow", "GET, HEAD, OPTIONS"),
            (
                "GET",
                "/api/goodbye",
                404,
                "content-type",
                "application/json",
            ),
            (
                "GET",
                "/api/hello/%FF",
                400,
                "content-type",
                "application/json",
            ),
        ] {
            let path = format!("{mount}{path}");
            let reply = request(method, &path).send_to(app.address).await;
            assert_eq!(reply.status, status, "{method} {path}");
            assert_eq!(reply.header(header), Some(value), "{method} {path}");
        }
    }
}

#[tokio::test]
async fn the_api_document_is_served_under_the_mount() {
    let app = start().await;
    let reply = get("/v2/openapi.json").send_to(app.address).await;
    assert!(reply.text().contains("/api/hello/{name}"), "{reply:?}");
}
