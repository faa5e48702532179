//! Bodies with a `Content-Encoding`.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use async_compression::Level;
use async_compression::tokio::bufread as codecs;
use async_compression::zstd::CParameter;
use axum::extract::DefaultBodyLimit;
use fs_router::prelude::*;
use fs_router::{Limits, TestClient, TestRequest, TestResponse};
use futures_util::{StreamExt, stream};
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};
use tower::Layer;

use crate::echo::{FORM, JSON, builder, client, every_way, json};

#[derive(Deserialize, Serialize, JsonSchema)]
struct Dish {
    name: String,
}

#[derive(Deserialize, JsonSchema)]
struct Photo {
    photo: Upload,
}

const CODINGS: [&str; 4] = ["gzip", "deflate", "br", "zstd"];
const SOUP: &str = r#"{"name":"Soup"}"#;

async fn all_of(mut encoder: impl AsyncRead + Unpin) -> Vec<u8> {
    let mut bytes = Vec::new();
    encoder.read_to_end(&mut bytes).await.unwrap();
    bytes
}

async fn compress(coding: &str, plain: impl AsRef<[u8]>) -> Vec<u8> {
    let (plain, level) = (plain.as_ref(), Level::Precise(2));
    match coding {
        "gzip" => all_of(codecs::GzipEncoder::with_quality(plain, level)).await,
        "deflate" => all_of(codecs::ZlibEncoder::with_quality(plain, level)).await,
        "br" => all_of(codecs::BrotliEncoder::with_quality(plain, level)).await,
        "zstd" => all_of(codecs::ZstdEncoder::with_quality(plain, level)).await,
        _ => panic!("no encoder for {coding}"),
    }
}

/// A dish whose JSON has `length` bytes.
fn dish_of(length: usize) -> String {
    format!(r#"{{"name":"{}"}}"#, "a".repeat(length - 11))
}

/// `bytes` in pieces, and a count of the pieces that have been taken.
fn in_pieces(bytes: &[u8], length: usize) -> (Body, Arc<AtomicUsize>) {
    let pieces: Vec<_> = bytes.chunks(length).map(Bytes::copy_from_slice).collect();
    let taken = Arc::new(AtomicUsize::new(0));
    let count = Arc::clone(&taken);
    let pieces = stream::iter(pieces).then(move |piece| {
        count.fetch_add(1, Ordering::Relaxed);
        async {
            tokio::task::yield_now().await;
            io::Result::Ok(piece)
        }
    });
    (Body::from_stream(pieces), taken)
}

async fn post(limits: Limits, coding: &str, body: impl Into<Body>) -> TestResponse {
    let request = every_way::<Dish>(limits).post("/");
    let request = request.header("content-type", JSON);
    request.header("content-encoding", coding).body(body).await
}

#[track_caller]
fn assert_refused(response: &TestResponse, status: u16, words: &str) {
    let refusal = response.assert_status(status).refusal().unwrap();
    let text = format!("{}: {}", refusal.code(), refusal.message());
    assert!(text.contains(words), "{text}");
}

async fn content(Multipart(form): Multipart<Photo>) -> Vec<u8> {
    std::fs::read(form.photo.path()).unwrap()
}

fn photos(limits: Limits) -> TestClient {
    client(builder([at!("", POST, content)]).limits(limits))
}

fn photo_form(boundary: &str, content: &str) -> String {
    let head = r#"Content-Disposition: form-data; name="photo"; filename="a.png""#;
    format!("--{boundary}\r\n{head}\r\n\r\n{content}\r\n--{boundary}--\r\n")
}

async fn post_photo(limits: Limits, coding: &str, body: Vec<u8>) -> TestResponse {
    upload(&photos(limits), coding).body(body).await
}

fn upload(client: &TestClient, coding: &str) -> TestRequest {
    let request = client.post("/").header("content-encoding", coding);
    request.header("content-type", "multipart/form-data; boundary=edge")
}

/// Text that hardly compresses.
fn noise(length: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    (0..length).map(|_| random.alphanumeric()).collect()
}

#[tokio::test]
async fn every_extractor_reads_every_coding() {
    let client = every_way::<Dish>(Limits::new());
    for coding in CODINGS {
        for (request, media_type, plain) in [
            (client.post("/"), JSON, SOUP),
            (client.put("/"), FORM, "name=Soup"),
            (client.patch("/"), JSON, SOUP),
            (client.patch("/"), FORM, "name=Soup"),
        ] {
            let request = request.header("content-type", media_type);
            let request = request.header("content-encoding", coding);
            let response = request.body(compress(coding, plain).await).await;
            assert_eq!(response.text(), SOUP, "{coding} {media_type}");
        }
        let content = "pixel".repeat(50_000);
        let form = compress(coding, photo_form("edge", &content)).await;
        let response = post_photo(Limits::new(), coding, form).await;
        assert!(response.text() == content, "{coding}");
    }
}

#[tokio::test]
async fn a_body_may_arrive_a_byte_at_a_time() {
    let dish = dish_of(100_000);
    for coding in CODINGS {
        let (body, _) = in_pieces(&compress(coding, &dish).await, 1);
        let response = post(Limits::new(), coding, body).await;
        assert!(response.text() == dish, "{coding}");
    }
}

#[tokio::test(start_paused = true)]
async fn uploads_that_stall_keep_no_other_waiting() {
    for coding in CODINGS {
        let (client, mut stalled) = (photos(Limits::new()), JoinSet::new());
        let form = Bytes::from(compress(coding, photo_form("edge", &noise(50_000))).await);
        for length in [0, 100, 30_000].repeat(30) {
            let start = stream::iter([io::Result::Ok(form.slice(..length))]);
            let body = Body::from_stream(start.chain(stream::pending()));
            stalled.spawn(upload(&client, coding).body(body).into_future());
        }
        sleep(Duration::from_secs(1)).await;

        let start = Instant::now();
        upload(&client, coding).body(form).await.assert_status(200);
        assert_eq!(start.elapsed(), Duration::ZERO, "{coding}");
        assert!(stalled.try_join_next().is_none(), "{coding}");
    }
}

#[tokio::test]
async fn a_long_upload_arrives_whole_or_is_refused_and_leaves_no_file() {
    let spool = tempfile::tempdir().unwrap();
    let routes = builder([at!("", POST, content)]).upload_folder(spool.path());
    let client = client(routes.limits(Limits::new().upload(400 << 10)));
    let (fits, over) = (noise(300_000), noise(600_000));
    for coding in CODINGS {
        let send = |bytes: &[u8]| upload(&client, coding).body(in_pieces(bytes, 7000).0);
        let form = compress(coding, photo_form("edge", &fits)).await;
        assert!(send(&form).await.text() == fits, "{coding}");
        assert_refused(&send(&form[..100_000]).await, 400, "invalid_encoding");
        let form = compress(coding, photo_form("edge", &over)).await;
        assert_refused(&send(&form).await, 413, "limit of 400 KiB");
        assert_eq!(spool.path().read_dir().unwrap().count(), 0, "{coding}");
    }
}

#[tokio::test]
async fn other_spellings_are_read() {
    let gzip = compress("gzip", SOUP).await;
    let bare = all_of(codecs::DeflateEncoder::new(SOUP.as_bytes())).await;
    for (header, body) in [
        ("x-gzip", gzip.clone()),
        ("GZip", gzip.clone()),
        ("identity, gzip,", gzip),
        ("deflate", bare),
        ("Identity", SOUP.into()),
        ("", SOUP.into()),
    ] {
        let response = post(Limits::new(), header, body).await;
        assert_eq!(response.text(), SOUP, "{header}");
    }
}

#[tokio::test]
async fn members_in_a_row_are_one_body() {
    let (start, end) = SOUP.split_at(6);
    for coding in ["gzip", "zstd"] {
        let members = [compress(coding, start).await, compress(coding, end).await].concat();
        for length in 1..=members.len() {
            let response = post(Limits::new(), coding, in_pieces(&members, length).0).await;
            assert_eq!(response.text(), SOUP, "{coding} in pieces of {length}");
        }
    }
}

#[tokio::test]
async fn a_stream_that_is_cut_anywhere_is_refused() {
    for coding in CODINGS {
        let whole = compress(coding, SOUP).await;
        for length in 1..whole.len() {
            let response = post(Limits::new(), coding, whole[..length].to_vec()).await;
            assert_refused(&response, 400, &format!("cannot be read as {coding}"));
        }
    }
}

#[tokio::test]
async fn bytes_after_the_stream_are_refused() {
    for coding in CODINGS {
        let whole = compress(coding, SOUP).await;
        for rest in [&b"\0"[..], b"\x1F", b"\x28", b"and more text", &whole[..5]] {
            let bytes = [&whole, rest].concat();
            for length in [whole.len(), bytes.len()] {
                let response = post(Limits::new(), coding, in_pieces(&bytes, length).0).await;
                assert_refused(&response, 400, "invalid_encoding");
            }
        }
    }
}

#[tokio::test]
async fn a_wrong_checksum_is_refused_even_after_the_closing_boundary() {
    for coding in ["gzip", "deflate"] {
        let mut form = compress(coding, photo_form("edge", "pixel")).await;
        *form.last_mut().unwrap() ^= 1;
        let response = post_photo(Limits::new(), coding, form).await;
        assert_refused(&response, 400, "invalid_encoding");
    }
}

#[tokio::test]
async fn a_body_that_is_not_compressed_as_it_says_is_refused() {
    for coding in CODINGS {
        let response = post(Limits::new(), coding, SOUP).await;
        assert_refused(&response, 400, "invalid_encoding");
    }
}

#[tokio::test]
async fn a_connection_that_breaks_is_not_blamed_on_the_coding() {
    let start = Bytes::from(compress("gzip", SOUP).await).slice(..12);
    let pieces = stream::iter([Ok(start), Err(io::Error::other("reset"))]);
    let response = post(Limits::new(), "gzip", Body::from_stream(pieces)).await;
    assert_refused(&response, 400, "incomplete_body");
}

#[tokio::test]
async fn the_limit_counts_inflated_bytes() {
    for coding in CODINGS {
        // The smaller body grows when it is compressed.
        for limit in [12, 100_000] {
            let limits = Limits::new().body(limit);
            let fits = compress(coding, dish_of(limit)).await;
            post(limits, coding, fits).await.assert_status(200);
            let over = compress(coding, dish_of(limit + 1)).await;
            let response = post(limits, coding, over).await;
            assert_refused(&response, 413, &format!("limit of {limit} bytes"));
        }
        let form = compress(coding, photo_form("edge", &"a".repeat(70_000))).await;
        let response = post_photo(Limits::new().upload(64 << 10), coding, form).await;
        assert_refused(&response, 413, "limit of 64 KiB");
    }
}

#[tokio::test]
async fn a_bomb_is_inflated_no_further_than_the_limit() {
    for coding in ["gzip", "zstd"] {
        let mebibyte = compress(coding, vec![b' '; 1 << 20]).await;
        // Were it to get as far as the damage, it would be a 400.
        let bomb = [&mebibyte.repeat(3)[..], b"damaged"].concat();
        let response = post(Limits::new(), coding, bomb).await;
        assert_refused(&response, 413, "limit of 2 MiB");
    }
}

#[tokio::test]
async fn bytes_that_inflate_to_nothing_have_a_limit_too() {
    let limits = Limits::new().body(1024);
    let nothing = compress("gzip", "").await.repeat(1000);
    let (body, taken) = in_pieces(&nothing, 1000);
    assert_refused(&post(limits, "gzip", body).await, 413, "limit of 1 KiB");
    assert_eq!(taken.load(Ordering::Relaxed), 3);
    let (client, (body, taken)) = (photos(limits.upload(1024)), in_pieces(&nothing, 1000));
    let response = upload(&client, "gzip").body(body).await;
    assert_refused(&response, 413, "limit of 1 KiB");
    assert_eq!(taken.load(Ordering::Relaxed), 3);
    assert_refused(&post(limits, "gzip", nothing).await, 413, "limit of 1 KiB");
}

#[tokio::test]
async fn a_zstd_window_has_8_mib_at_most() {
    for (window_log, status) in [(23, 200), (24, 400)] {
        let window = [CParameter::window_log(window_log)];
        let encoder =
            codecs::ZstdEncoder::with_quality_and_params(SOUP.as_bytes(), Level::Fastest, &window);
        let response = post(Limits::new(), "zstd", all_of(encoder).await).await;
        assert_eq!(response.status(), status, "{response:?}");
    }
}

#[tokio::test]
async fn a_disabled_limit_lets_in_a_large_body_but_no_bomb() {
    let router = builder([at!("", POST, json::<Dish>)]).build().unwrap();
    let app = axum::Router::new().fallback_service(DefaultBodyLimit::disable().layer(router));
    let dish = dish_of(3 << 20);
    for (coding, body, status) in [
        ("gzip", compress("gzip", &dish).await, 413),
        ("identity", dish.into_bytes(), 200),
    ] {
        let call = testkit::request("POST", "/").header("content-type", JSON);
        let call = call.header("content-encoding", coding).body(body);
        assert_eq!(call.send(&app).await.status, status, "{coding}");
    }
}

#[tokio::test]
async fn an_empty_body_is_absent_whatever_its_coding() {
    async fn is_absent(dish: Option<Json<Dish>>) -> String {
        dish.is_none().to_string()
    }
    let client = client(builder([at!("", POST, is_absent)]));
    for bytes in [Vec::new(), compress("gzip", "").await] {
        let request = client.post("/").header("content-type", JSON);
        let request = request.header("content-encoding", "gzip");
        assert_eq!(request.body(in_pieces(&bytes, 7).0).await.text(), "true");
    }
}

#[tokio::test]
async fn an_unknown_or_stacked_coding_is_told_what_is_read() {
    let client = every_way::<Dish>(Limits::new());
    for (lines, fault) in [
        (&["compress"][..], "not supported"),
        (&["gzip, gzip"], "more than one"),
        (&["gzip", "br"], "more than one"),
        (&["identity", "lz4"], "not supported"),
    ] {
        let request = lines.iter().fold(client.post("/"), |request, line| {
            request.header("content-encoding", line)
        });
        let response = request.json(&json!({ "name": "Soup" })).await;
        assert_refused(&response, 415, fault);
        assert_refused(&response, 415, "one of gzip, deflate, br, zstd");
        let accepted = response.header("accept-encoding");
        assert_eq!(accepted, Some("gzip, deflate, br, zstd"));
    }
}

#[tokio::test]
async fn a_boundary_needs_no_quotes() {
    for (parameters, boundary) in [
        ("boundary=----=_Part_0_1", "----=_Part_0_1"),
        ("Boundary=a/b:(c)?,d== ; charset=UTF-8", "a/b:(c)?,d=="),
        (r#"boundary="----=_Part_0_1" ;"#, "----=_Part_0_1"),
    ] {
        let media_type = format!("multipart/form-data; {parameters}");
        let request = photos(Limits::new()).post("/");
        let request = request.header("content-type", media_type);
        let response = request.body(photo_form(boundary, "pixel")).await;
        assert_eq!(response.text(), "pixel", "{parameters}");
    }
}
