//! The example, over a socket.

use testkit::{App, Connection, get, request};
use tokio::process::Command;

async fn start() -> App {
    App::start(&mut Command::new(env!("CARGO_BIN_EXE_mount-hyper"))).await
}

#[tokio::test]
async fn the_tree_answers_with_its_parameter_decoded() {
    let app = start().await;
    let reply = get("/api/hello/Zo%C3%AB").send_to(app.address).await;
    assert_eq!((reply.status.as_u16(), reply.text()), (200, "Hello, Zoë"));
}

#[tokio::test]
async fn the_automatic_answers_need_no_feature() {
    let app = start().await;
    for (method, path, status, header, value) in [
        ("HEAD", "/api/hello/Ada", 200, "content-length", "10"),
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
        let reply = request(method, path).send_to(app.address).await;
        assert_eq!(reply.status, status, "{method} {path}");
        assert_eq!(reply.header(header), Some(value), "{method} {path}");
    }
}

#[tokio::test]
async fn head_leaves_the_connection_fit_for_the_next_request() {
    let app = start().await;
    let mut connection = Connection::open(app.address).await;
    for (method, end) in [("HEAD", "\r\n\r\n"), ("GET", "Hello, Ada")] {
        let request = format!("{method} /api/hello/Ada HTTP/1.1\r\nhost: test\r\n\r\n");
        connection.write(request).await;
        let response = connection.read_until(end).await;
        assert!(response.starts_with("HTTP/1.1 200"), "{response}");
    }
}
