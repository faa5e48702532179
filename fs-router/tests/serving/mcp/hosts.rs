//! On our server, and inside an axum app.

use std::net::SocketAddr;

use axum::extract::{MatchedPath, OriginalUri};
use fs_router::http::Uri;
use tower::ServiceExt;

use super::*;
use crate::site::{Witness, serve, soon};
use crate::wire::{self, Http2};

async fn whence(
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    uri: Uri,
    headers: HeaderMap,
) -> String {
    format!("{} {uri} {:?}", peer.ip(), headers.get(header::HOST))
}

#[tokio::test]
async fn a_call_comes_from_its_callers_address_to_the_same_host() {
    let address = serve(builder(at("a", tool!(GET whence)))).await;
    let message = calling("whence", json!({}));
    let reply = post("/mcp", &message)
        .header("host", "api.example")
        .send_to(address)
        .await;
    assert_eq!(
        report_in(&reply.body)["body"],
        r#"127.0.0.1 /api/a Some("api.example")"#
    );
    let request = post("/mcp", &message).header("origin", "https://test");
    let reply = Http2::connect(address).await.send(request).await;
    assert_eq!(
        report_in(&reply.body)["body"],
        "127.0.0.1 http://test/api/a None"
    );
}

#[tokio::test]
async fn a_call_ends_when_its_client_leaves() {
    let (witness, mut heard) = Witness::new();
    let stuck = move || {
        let presence = witness.begin();
        async move {
            let _until_dropped = presence;
            std::future::pending::<()>().await;
        }
    };
    let route = Route::new(Method::POST, stuck).describe(|operation| _ = operation.tool("stuck"));
    let address = serve(builder(at("a", route))).await;
    let body = calling("stuck", json!({})).to_string();
    let head = "POST /mcp HTTP/1.1\r\nhost: test\r\ncontent-type: application/json";
    let connection = wire::send(
        address,
        format!("{head}\r\ncontent-length: {}\r\n\r\n{body}", body.len()),
    )
    .await;
    let began = soon(heard.recv()).await.unwrap();
    drop(connection);
    assert_ne!(soon(heard.recv()).await.unwrap(), began);
}

async fn in_axum(
    axum::extract::Path(values): axum::extract::Path<Vec<(String, String)>>,
    matched: MatchedPath,
    OriginalUri(original): OriginalUri,
    mount: Mount,
    Extension(of_host): Extension<u8>,
) -> String {
    format!(
        "{values:?} {} {original} {} {of_host}",
        matched.as_str(),
        mount.link("x")
    )
}

#[tokio::test]
async fn under_a_prefix_in_axum_a_call_finds_what_its_request_would() {
    let root = at("users/[id]", tool!(GET in_axum as "user"))
        .group(at("files/[...path]", tool!(GET in_axum as "file")));
    let api = builder(root).build_axum().unwrap();
    let app = axum::Router::new()
        .nest("/t/{tenant}", api)
        .layer(Extension(7_u8));
    for (name, path, uri) in [
        ("user", json!({ "id": "a b" }), "/t/acme/api/users/a%20b"),
        ("file", json!({ "path": "a/b" }), "/t/acme/api/files/a/b"),
    ] {
        let plain = testkit::get(uri).send(&app).await;
        assert_eq!(plain.status, 200);
        let called = post("/t/acme/mcp", &calling(name, json!({ "path": path })))
            .send(&app)
            .await;
        assert_eq!(report_in(&called.body)["body"], plain.text());
    }
}

#[tokio::test]
async fn a_call_outlives_the_router_that_took_it() {
    let router = builder(library::open_tree()).build().unwrap();
    let Ok(response) = router
        .oneshot(post("/mcp", &calling("hours", json!({}))).build())
        .await;
    assert_eq!(
        report_in(&testkit::Reply::read(response).await.body)["body"],
        "9 to 5"
    );
}
