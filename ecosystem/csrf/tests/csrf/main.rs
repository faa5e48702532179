//! Forged requests, seen from outside.

mod browser;

use axum::http::Version;
use onion_csrf::{ConfigError, Csrf};
use testkit::{Call, Reply, behind, get, request};
use tower::ServiceExt;

const PASSED: (u16, &str) = (200, "");
const REFUSED: (u16, &str) = (403, "cross_origin_request");
const OWN: &str = "https://shop.example";
const OTHER: &str = "https://other.example";

/// An empty `site` or `origin` is left out.
fn from(call: Call, site: &str, origin: &str) -> Call {
    [
        ("host", "shop.example"),
        ("sec-fetch-site", site),
        ("origin", origin),
    ]
    .into_iter()
    .filter(|(_, value)| !value.is_empty())
    .fold(call, |call, (name, value)| call.header(name, value))
}

fn post() -> Call {
    request("POST", "/")
}

fn handshake() -> Call {
    get("/")
        .header("connection", "upgrade")
        .header("upgrade", "websocket")
}

#[tokio::test]
async fn keeps_the_middleware_contract() {
    testkit::check_contract(Csrf::new(), "csrf", &[("origin", "http://test")]).await;
}

#[tokio::test]
async fn a_write_or_a_handshake_passes_only_from_the_own_origin_or_a_program() {
    let app = behind(Csrf::new(), ());
    for (site, origin, outcome) in [
        ("", "", PASSED),
        ("same-origin", OWN, PASSED),
        // The site's own form, under `Referrer-Policy: no-referrer`.
        ("same-origin", "null", PASSED),
        ("none", "", PASSED),
        ("", OWN, PASSED),
        ("cross-site", OTHER, REFUSED),
        ("cross-site", "", REFUSED),
        ("same-site", "https://blog.shop.example", REFUSED),
        ("", OTHER, REFUSED),
        ("", "https://shop.example:8443", REFUSED),
        ("", "https://shop.example.other.example", REFUSED),
        ("", "null", REFUSED),
        ("", "é", REFUSED),
    ] {
        for call in [post(), handshake()] {
            let reply = from(call, site, origin).send(&app).await;
            assert_eq!(reply.outcome(), outcome, "{site} {origin}");
        }
    }
}

#[tokio::test]
async fn only_reads_pass_from_another_origin() {
    let app = behind(Csrf::new(), ());
    for (methods, outcome) in [
        (&["GET", "HEAD", "OPTIONS"][..], PASSED),
        (&["PUT", "PATCH", "DELETE", "TRACE", "PURGE"], REFUSED),
    ] {
        for method in methods {
            let reply = from(request(method, "/"), "cross-site", OTHER)
                .send(&app)
                .await;
            assert_eq!(reply.outcome(), outcome, "{method}");
        }
    }
}

#[tokio::test]
async fn a_handshake_is_known_however_it_is_spelt() {
    let app = behind(Csrf::new(), ());
    for (upgrade, outcome) in [
        ("WebSocket", REFUSED),
        ("h2c, websocket", REFUSED),
        ("websocket/13", REFUSED),
        ("h2c", PASSED),
    ] {
        let reply = from(get("/").header("upgrade", upgrade), "", OTHER)
            .send(&app)
            .await;
        assert_eq!(reply.outcome(), outcome, "{upgrade}");
    }
}

#[tokio::test]
async fn an_http2_handshake_is_checked_against_its_authority() {
    for (origin, outcome) in [(OWN, PASSED), (OTHER, REFUSED)] {
        let call = request("CONNECT", "https://shop.example/chat").header("origin", origin);
        let mut connect = call.build();
        *connect.version_mut() = Version::HTTP_2;
        let response = behind(Csrf::new(), ()).oneshot(connect).await.unwrap();
        assert_eq!(Reply::read(response).await.outcome(), outcome);
    }
}

#[tokio::test]
async fn a_trusted_origin_passes_however_the_app_spelt_it() -> Result<(), ConfigError> {
    let csrf = Csrf::new()
        .trusted_origins(["HTTPS://App.example:443/"])?
        .trusted_origins([
            "http://[::1]:5173",
            "capacitor://localhost",
            "tauri://localhost",
        ])?;
    let app = behind(csrf, ());
    for (origin, outcome) in [
        ("https://app.example", PASSED),
        ("http://[::1]:5173", PASSED),
        ("capacitor://localhost", PASSED),
        ("tauri://localhost", PASSED),
        ("http://localhost", REFUSED),
        ("http://app.example", REFUSED),
        (OTHER, REFUSED),
    ] {
        for call in [post(), handshake()] {
            let reply = from(call, "cross-site", origin).send(&app).await;
            assert_eq!(reply.outcome(), outcome, "{origin}");
        }
    }
    Ok(())
}

#[tokio::test]
async fn a_skipped_request_is_not_checked() {
    let app = behind(
        Csrf::new().skip(|request| request.uri().path() == "/callback"),
        (),
    );
    for (path, outcome) in [("/callback", PASSED), ("/orders", REFUSED)] {
        let reply = from(request("POST", path), "cross-site", OTHER)
            .send(&app)
            .await;
        assert_eq!(reply.outcome(), outcome);
    }
}

#[tokio::test]
async fn a_refusal_that_may_be_the_sites_own_fault_carries_the_fix() {
    let app = behind(Csrf::new(), ());
    for (origin, fix) in [("null", "Referrer-Policy"), (OTHER, "trusted_origins")] {
        let reply = from(post(), "", origin).send(&app).await;
        assert!(reply.cause().contains(fix));
        assert!(!reply.text().contains(fix));
    }
}

#[test]
fn an_origin_that_no_browser_sends_is_refused() {
    for origin in [
        "",
        "null",
        "app.example",
        "https://*.example",
        "https://app.example/login",
        "https://ann@app.example",
        "https://app.example:99999",
        "https://thé.example",
        "wss://app.example",
    ] {
        let error = Csrf::new().trusted_origins([origin]).unwrap_err();
        assert!(error.to_string().contains("https://host"), "{origin}");
    }
}
