//! The docs page in a real browser.

use std::net::SocketAddr;

use axum::Router;
use fs_router::prelude::*;
use onion_security_headers::SecurityHeaders;
use serde_json::Value;
use testkit::{request, serve};
use tokio::process::Command;

pub const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci/try-it-out.js");
const TITLE: &str = "Tea </script><script>document.title = 1</script>";

/// Passes `GET /outer/x` on as `GET /x`, and tells the shop nothing of the prefix.
fn proxy(shop: SocketAddr) -> Router {
    Router::new().fallback(async move |incoming: Request| {
        match incoming.uri().to_string().strip_prefix("/outer") {
            Some(rest) => request("GET", rest).open_at(shop).await,
            None => StatusCode::NOT_FOUND.into_response(),
        }
    })
}

#[tokio::test]
#[ignore = "needs Chromium and playwright-core"]
async fn try_it_out_reaches_the_route_standalone_mounted_and_behind_a_proxy() {
    let builder = crate::builder().title(TITLE);
    let router = builder
        .middleware(SecurityHeaders::strict())
        .build()
        .unwrap();
    let mounted = serve(Router::new().nest_service("/v2", router.clone())).await;
    let server = router.bind("127.0.0.1:0").await.unwrap();
    let standalone = server.local_addr();
    tokio::spawn(server.serve());
    let proxied = serve(proxy(standalone)).await;

    let cases = [
        (format!("http://{standalone}"), "/docs"),
        (format!("http://{mounted}/v2"), "/docs"),
        (format!("http://{proxied}/outer"), "/docs/"),
    ];
    let output = Command::new("node")
        .args([SCRIPT, "getProductsFeatured"])
        .args(cases.iter().map(|(root, page)| format!("{root}{page}")))
        .kill_on_drop(true)
        .output()
        .await
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );

    let seen = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let seen: Vec<Value> = seen.map(Result::unwrap).collect();
    let expected = cases.map(|(root, _)| {
        let url = format!("{root}/api/products/featured");
        json!({ "status": "200", "url": url, "title": TITLE, "errors": [] })
    });
    assert_eq!(seen, expected);
}
