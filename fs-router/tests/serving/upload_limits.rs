//! How much of a multipart body is taken.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use fs_router::prelude::*;
use fs_router::{Limits, TestClient};
use futures_util::TryStreamExt;

use crate::form_data::{Albums, MEDIA_TYPE, Parts, albums, assert_refused, in_pieces, post};
use crate::wire::{send, until_closed};

fn body_of(length: usize) -> Vec<u8> {
    let with = |content: usize| {
        Parts::default()
            .file("cover", "a", vec![b'a'; content])
            .bytes()
    };
    with(length - with(0).len())
}

#[tokio::test]
async fn a_body_at_the_limit_is_taken_and_one_byte_more_gets_413() {
    const LIMIT: usize = 64 << 10;
    let albums = Albums::limited(Limits::new().upload(LIMIT as u64)).await;
    let forms: [fn(Vec<u8>) -> Body; 2] = [Body::from, |bytes| in_pieces(&bytes, 1024)];
    for form in forms {
        assert_eq!(albums.send(post(form(body_of(LIMIT)))).await.status, 200);
        assert_refused(
            &albums.send(post(form(body_of(LIMIT + 1)))).await,
            413,
            "64 KiB",
        );
    }
}

#[tokio::test]
async fn a_declared_length_over_100_mib_is_refused_before_the_body_comes() {
    let length = (100 << 20) + 1;
    let head = format!(
        "POST / HTTP/1.1\r\nhost: test\r\ncontent-type: {MEDIA_TYPE}\r\ncontent-length: {length}\r\n\r\n"
    );
    let albums = Albums::new().await;
    let received = until_closed(send(albums.address, head).await).await;
    assert!(
        received.starts_with("HTTP/1.1 413") && received.contains("100 MiB"),
        "{received}"
    );
}

#[tokio::test]
async fn a_thousand_parts_are_taken_and_one_more_gets_400() {
    let albums = Albums::new().await;
    let parts = (0..1000).fold(Parts::default(), |parts, _| parts.text("tag", "a"));
    assert_eq!(
        albums.json(parts.clone()).await["tag"]
            .as_array()
            .unwrap()
            .len(),
        1000
    );
    assert_refused(
        &albums.send(post(parts.text("unasked", "").bytes())).await,
        400,
        "1000 parts",
    );
}

#[tokio::test]
async fn text_has_the_limit_of_a_buffered_body_and_files_do_not() {
    let albums = Albums::limited(Limits::new().body(1024)).await;
    let title = |length| Parts::default().text("title", vec![b'a'; length - "title".len()]);
    assert_eq!(albums.send(post(title(1024).bytes())).await.status, 200);
    assert_refused(
        &albums.send(post(title(1025).bytes())).await,
        413,
        "text fields",
    );
    assert_eq!(albums.send(post(body_of(10 << 10))).await.status, 200);
}

#[tokio::test]
async fn headers_or_a_preamble_without_end_are_refused() {
    let albums = Albums::new().await;
    for start in ["", "--edge\r\nContent-Disposition: "] {
        let body = start.to_owned() + &"a".repeat(64 << 10);
        assert_refused(
            &albums.send(post(in_pieces(body.as_bytes(), 1024))).await,
            400,
            "16 KiB",
        );
    }
}

#[tokio::test]
async fn many_small_files_are_read_no_faster_than_they_are_stored() {
    const FILES_A_PIECE: usize = 10;
    let file = |parts: Parts, _| parts.file("photo", "a", [b'a'; 100]);
    let body = (0..20 * FILES_A_PIECE).fold(Parts::default(), file).bytes();
    let spool = tempfile::tempdir().unwrap();
    let (folder, lead) = (spool.path().to_owned(), Arc::new(AtomicUsize::new(0)));
    let (longest_lead, mut sent) = (Arc::clone(&lead), 0_usize);
    let pieces = in_pieces(&body, body.len() / 20)
        .into_data_stream()
        .inspect_ok(move |_| {
            let stored = folder.read_dir().unwrap().count();
            lead.fetch_max(sent.saturating_sub(stored), SeqCst);
            sent += FILES_A_PIECE;
        });
    let request = TestClient::new(albums(&spool).build().unwrap()).post("/");
    let request = request.header("content-type", MEDIA_TYPE);
    request
        .body(Body::from_stream(pieces))
        .await
        .assert_status(200);
    assert!(
        longest_lead.load(SeqCst) <= FILES_A_PIECE,
        "{longest_lead:?}"
    );
}
