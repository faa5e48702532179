//! The client that apps test themselves with.

use std::convert::Infallible;
use std::net::SocketAddr;

use fs_router::prelude::*;
use fs_router::{Folder, TestClient};
use futures_util::{StreamExt, stream};
use testkit::next_chunk;

use crate::cookies::jar;
use crate::site::{app, on_any, on_get};

fn client_of(root: Folder) -> TestClient {
    TestClient::new(app(root).build().unwrap())
}

#[tokio::test]
async fn a_body_goes_with_its_type_and_length() {
    let client = client_of(on_any(
        async |method: Method, headers: HeaderMap, body: String| {
            let all = |name| headers.get_all(name).iter().collect::<Vec<_>>();
            format!(
                "{method} {:?} {:?} {body}",
                all("content-type"),
                all("content-length")
            )
        },
    ));
    for (request, expected) in [
        (client.get("/"), "GET [] [] "),
        (client.delete("/").body("a"), r#"DELETE [] ["1"] a"#),
        (
            client.post("/").json(&[1]),
            r#"POST ["application/json"] ["3"] [1]"#,
        ),
        (
            client.put("/").form(&[("a b", "é&")]),
            r#"PUT ["application/x-www-form-urlencoded"] ["13"] a+b=%C3%A9%26"#,
        ),
        (
            client
                .patch("/")
                .header("content-type", "a/b+json")
                .json(&1),
            r#"PATCH ["a/b+json"] ["1"] 1"#,
        ),
        (
            client
                .patch("/")
                .json(&1)
                .header("Content-Type", "a/b+json"),
            r#"PATCH ["a/b+json"] ["1"] 1"#,
        ),
    ] {
        assert_eq!(request.await.text(), expected);
    }
}

#[tokio::test]
async fn the_peer_is_loopback_unless_it_is_set() {
    let client = client_of(on_get(async |peer: ConnectInfo<SocketAddr>| {
        peer.ip().to_string()
    }));
    assert_eq!(
        client.get("/").peer(([192, 0, 2, 7], 80)).await.text(),
        "192.0.2.7"
    );
    assert_eq!(client.get("/").await.text(), "127.0.0.1");
}

#[tokio::test]
async fn head_and_options_are_answered_as_on_a_socket() {
    let client = client_of(on_get(async || "tea"));
    let head = client.head("/").await;
    assert_eq!(
        (head.header("content-length"), head.bytes()),
        (Some("3"), &[][..])
    );
    assert_eq!(
        client.options("/").await.header("allow"),
        Some("GET, HEAD, OPTIONS")
    );
}

#[tokio::test]
async fn cookies_are_remembered_overridden_and_forgotten() {
    let client = client_of(jar());
    assert_eq!(
        client.clone().get("/set").await.cookie("tea").unwrap(),
        "thé; vert"
    );
    assert_eq!(
        client.get("/").cookie("cup", "a; b").await.text(),
        "cup=a; b & tea=thé; vert"
    );
    client.get("/clear").await;
    assert_eq!(client.get("/").await.text(), "cup=2");
}

#[tokio::test]
async fn a_cookie_goes_back_byte_for_byte_until_its_date_has_passed() {
    let set = |line: &'static str| on_get(move || async move { [("set-cookie", line)] });
    let root = on_get(async |headers: HeaderMap| format!("{:?}", headers.get("cookie")))
        .folder("set", set("id=a+b/c==%41; Path=/"))
        .folder("expire", set("id=; Expires=Thu, 01 Jan 1970 00:00:00 GMT"));
    let client = client_of(root);
    client.get("/set").await;
    assert_eq!(client.get("/").await.text(), r#"Some("id=a+b/c==%41")"#);
    client.get("/expire").await;
    assert_eq!(client.get("/").await.text(), "None");
}

#[tokio::test]
async fn a_stream_without_end_can_be_read_piece_by_piece() {
    let endless = async || Body::from_stream(stream::repeat("tea").map(Ok::<_, Infallible>));
    let mut response = client_of(on_get(endless)).get("/").stream().await;
    assert_eq!(next_chunk(response.body_mut()).await, "tea");
}

#[tokio::test]
async fn a_refusal_is_there_to_inspect() {
    let response = client_of(on_get(async || "tea")).get("/nothing").await;
    response.assert_status(StatusCode::NOT_FOUND);
    assert_eq!(response.refusal().unwrap().code(), "not_found");
}

#[tokio::test]
#[should_panic(expected = "Internal Server Error (cause: the disk is full)")]
async fn a_wrong_status_shows_the_body_and_the_hidden_cause() {
    let client = client_of(on_get(async || Error::internal("the disk is full")));
    client.get("/").await.assert_status(200);
}

#[tokio::test]
#[should_panic(expected = "200 OK: tea")]
async fn a_body_that_is_not_json_is_shown() {
    client_of(on_get(async || "tea"))
        .get("/")
        .await
        .assert_json(json!("tea"));
}

#[tokio::test]
#[should_panic(expected = "Number(2)")]
async fn other_json_than_expected_fails() {
    client_of(on_get(async || Json(1)))
        .get("/")
        .await
        .assert_json(json!(2));
}
