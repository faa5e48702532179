//! Compression, seen from outside.

mod streams;

use std::io::Read;

use axum::Router;
use axum::http::StatusCode;
use onion_compression::{Compression, Encoding, Level};
use testkit::{Reply, behind, get, request};
use tower::Layer;

const TOKENS: [&str; 4] = ["zstd", "br", "gzip", "deflate"];
const ENCODING: &str = "content-encoding";

fn text() -> String {
    "a pot of tea ".repeat(200)
}

fn decoder<'a>(token: &str, bytes: &'a [u8]) -> Box<dyn Read + 'a> {
    match token {
        "zstd" => Box::new(zstd::Decoder::new(bytes).unwrap()),
        "br" => Box::new(brotli::Decompressor::new(bytes, 4096)),
        "gzip" => Box::new(flate2::read::GzDecoder::new(bytes)),
        _ => Box::new(flate2::read::ZlibDecoder::new(bytes)),
    }
}

fn decode(token: &str, bytes: &[u8]) -> String {
    std::io::read_to_string(decoder(token, bytes)).unwrap()
}

async fn accepting(encodings: &str, app: &Router) -> Reply {
    get("/")
        .header("accept-encoding", encodings)
        .send(app)
        .await
}

#[tokio::test]
async fn keeps_the_middleware_contract() {
    let headers = [("accept-encoding", "gzip")];
    testkit::check_contract(Compression::new(), "compression", &headers).await;
}

#[tokio::test]
async fn every_encoding_round_trips_at_every_level() {
    let long: String = (0..30_000).map(|number| format!("{number} ")).collect();
    for level in [Level::Fastest, Level::Balanced, Level::Smallest] {
        for body in [text(), long.clone()] {
            let app = behind(Compression::new().level(level), body.clone());
            for token in TOKENS {
                let reply = accepting(token, &app).await;
                assert_eq!(reply.header(ENCODING), Some(token));
                assert_eq!(reply.header("content-length"), None);
                assert!(reply.body.len() < body.len());
                assert_eq!(decode(token, &reply.body), body);
            }
        }
    }
}

#[tokio::test]
async fn the_clients_weights_choose_the_encoding() {
    let app = behind(Compression::new(), ([("vary", "Accept")], text()));
    for (accepted, chosen) in [
        ("gzip, deflate, br, zstd", Some("zstd")),
        ("br;q=0.5, GZIP ; Q=0.8", Some("gzip")),
        ("zstd;q=0, br;q=0, gzip;q=0, *", Some("deflate")),
        ("gzip;q=0.5, identity", None),
        ("gzip, *;q=0", Some("gzip")),
        ("*;q=0", None),
        ("gzip;q=NaN, br;q=7, zstd;q", None),
        ("compress, é", None),
        ("", None),
    ] {
        let reply = accepting(accepted, &app).await;
        assert_eq!(reply.header(ENCODING), chosen, "{accepted}");
        assert_eq!(reply.header("vary"), Some("Accept, accept-encoding"));
    }
}

#[tokio::test]
async fn a_wildcard_does_not_bring_back_a_refused_encoding() {
    let compression = Compression::new().encodings([Encoding::Gzip, Encoding::Brotli]);
    let app = behind(compression.unwrap(), text());
    assert_eq!(accepting("*", &app).await.header(ENCODING), Some("gzip"));
    assert_eq!(
        accepting("gzip;q=0, *", &app).await.header(ENCODING),
        Some("br")
    );
}

#[tokio::test]
async fn a_small_body_keeps_its_length() {
    let reply = accepting("gzip", &behind(Compression::new(), "tea")).await;
    assert_eq!(
        (reply.text(), reply.header("content-length")),
        ("tea", Some("3"))
    );
    let reply = accepting("gzip", &behind(Compression::new().min_size(3), "tea")).await;
    assert_eq!(decode("gzip", &reply.body), "tea");
}

#[tokio::test]
async fn a_response_whose_bytes_matter_is_untouched() {
    for (status, header) in [
        (StatusCode::PARTIAL_CONTENT, ("accept-ranges", "bytes")),
        (StatusCode::OK, ("cache-control", "public, No-Transform")),
        (StatusCode::OK, (ENCODING, "aes128gcm")),
        (StatusCode::OK, ("content-digest", "sha-256=:AA==:")),
    ] {
        let app = behind(
            Compression::new(),
            (status, [header, ("etag", "\"1\"")], text()),
        );
        let reply = accepting("gzip", &app).await;
        assert_eq!(reply.text(), text());
        assert_eq!(reply.header("etag"), Some("\"1\""));
    }
}

#[tokio::test]
async fn the_content_type_decides() -> Result<(), onion_compression::ConfigError> {
    let compression = Compression::new()
        .include_type("text/*")?
        .exclude_type("text/csv")?
        .include_type("model/*")?;
    for (content_type, compressed) in [
        ("Application/JSON; charset=utf-8", true),
        ("application/problem+json", true),
        ("image/svg+xml", true),
        ("model/obj", true),
        ("text/csv", false),
        ("image/png", false),
        ("application/grpc", false),
        ("Text/Event-Stream; charset=utf-8", false),
    ] {
        let app = behind(
            compression.clone(),
            ([("content-type", content_type)], text()),
        );
        let reply = accepting("gzip", &app).await;
        assert_eq!(
            reply.header(ENCODING).is_some(),
            compressed,
            "{content_type}"
        );
    }
    Ok(())
}

#[tokio::test]
async fn a_strong_etag_becomes_weak_and_ranges_are_withdrawn() {
    for etag in ["\"1\"", "W/\"1\""] {
        let app = behind(
            Compression::new(),
            ([("etag", etag), ("accept-ranges", "bytes")], text()),
        );
        let reply = accepting("gzip", &app).await;
        assert_eq!(reply.header("etag"), Some("W/\"1\""));
        assert_eq!(reply.header("accept-ranges"), None);
    }
}

#[tokio::test]
async fn a_304_repeats_the_etag_in_the_form_that_the_client_holds() {
    let app = behind(
        Compression::new(),
        (StatusCode::NOT_MODIFIED, [("etag", "\"1\"")]),
    );
    for held in ["\"1\"", "W/\"1\""] {
        let reply = get("/").header("if-none-match", held).send(&app).await;
        assert_eq!(reply.header("etag"), Some(held));
        assert_eq!(reply.header("vary"), Some("accept-encoding"));
    }
}

#[tokio::test]
async fn head_gets_the_headers_of_get_wherever_the_body_is_stripped() {
    for (body, encoding, length) in [
        (text(), Some("gzip"), None),
        ("tea".into(), None, Some("3")),
    ] {
        let routes = Router::new().route("/", axum::routing::get(body));
        let stripped_first =
            Router::new().fallback_service(Compression::new().layer(routes.clone()));
        for app in [routes.layer(Compression::new()), stripped_first] {
            let reply = request("HEAD", "/")
                .header("accept-encoding", "gzip")
                .send(&app)
                .await;
            assert_eq!(reply.header(ENCODING), encoding);
            assert_eq!(reply.header("content-length"), length);
        }
    }
}

#[test]
fn options_that_cannot_work_are_refused() {
    assert!(Compression::new().encodings([]).is_err());
    for pattern in [
        "json",
        "*/*",
        "text/html; charset=utf-8",
        "text/event-stream",
    ] {
        assert!(
            Compression::new().include_type(pattern).is_err(),
            "{pattern}"
        );
    }
}
