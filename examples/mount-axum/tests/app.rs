//! The example, over a socket.

use serde_json::Value;
use testkit::{App, Reply, get, request};
use tokio::process::Command;

async fn start() -> App {
    App::start(&mut Command::new(env!("CARGO_BIN_EXE_mount-axum"))).await
}

async fn send(app: &App, method: &str, path: &str, name: &str) -> Reply {
    let call = request(method, path).header("x-api-key", "demo");
    let call = call.header("content-type", "application/json");
    let call = call.body(format!(r#"{{"nickName":"{name}"}}"#));
    call.send_to(app.address).await
}

#[tokio::test]
async fn old_and_moved_routes_share_urls_state_and_rules() {
    let app = start().await;
    for (method, path, name, status, text) in [
        ("POST", "/api/users", "ann", 201, "1"),
        (
            "POST",
            "/api/users",
            "a!",
            422,
            "nick_name: not alphanumeric",
        ),
        ("PUT", "/api/users/1", "b!", 400, r#""path":"/nickName""#),
        ("PUT", "/api/users/1", "bob", 200, "bob"),
        ("GET", "/api/users", "", 200, r#"[{"nickName":"bob"}]"#),
        ("DELETE", "/api/users/1", "", 204, ""),
        ("GET", "/api/users/", "", 200, "[]"),
    ] {
        let reply = send(&app, method, path, name).await;
        assert_eq!(reply.status, status, "{method} {path}");
        assert!(reply.text().contains(text), "{reply:?}");
    }
}

#[tokio::test]
async fn one_guard_covers_both() {
    let app = start().await;
    for (method, path, status) in [
        ("POST", "/api/users", 401),
        ("GET", "/api/users", 401),
        ("PUT", "/api/users/1/", 401),
        ("GET", "/%61pi/users", 404),
        ("GET", "/docs", 200),
    ] {
        let reply = request(method, path).send_to(app.address).await;
        assert_eq!(reply.status, status, "{method} {path}");
    }
}

async fn document() -> Value {
    let app = start().await;
    let reply = get("/openapi.json").send_to(app.address).await;
    serde_json::from_str(reply.text()).unwrap()
}

#[tokio::test]
async fn one_document_has_both_behind_that_guard() {
    let document = document().await;
    assert_eq!(document["info"]["title"], "Users");
    for (path, method, summary) in [
        ("/api/users", "post", "Add a user"),
        ("/api/users", "get", "List the users"),
        ("/api/users/{id}", "put", "Replace a user"),
        ("/api/users/{id}", "delete", "Remove a user"),
    ] {
        let operation = &document["paths"][path][method];
        assert_eq!(operation["summary"], summary);
        assert_eq!(operation["security"].to_string(), r#"[{"key":[]}]"#);
    }
    for name in ["User", "OldUser"] {
        assert!(
            document["components"]["schemas"][name].is_object(),
            "{name}"
        );
    }
}

#[tokio::test]
#[ignore = "needs Redocly and openapi-spec-validator"]
async fn outside_tools_accept_the_merged_document() {
    let documents = [document().await];
    testkit::assert_passes_redocly(&documents).await;
    testkit::assert_valid_openapi(&documents).await;
}
