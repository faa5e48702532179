//! Request bodies that stop coming.

use std::time::Duration;

use fs_router::prelude::*;
use fs_router::{Folder, Limits};
use futures_util::{StreamExt, stream};
use http_body_util::BodyExt;
use testkit::{Reply, request};
use tokio::time::{Instant, sleep};
use tower::ServiceExt;

use crate::site::{app, on_any, standalone_and_mounted};
use crate::wire::{send, until_closed};

#[derive(Deserialize, JsonSchema)]
struct Note {
    text: String,
}

fn readers() -> Folder {
    let streamed = async |body: Body| body.collect().await.unwrap().to_bytes();
    on_any(async |Json(note): Json<Note>| note.text)
        .folder("optional", on_any(async |_: Option<Json<Note>>| ()))
        .folder("form", on_any(async |_: Form<Note>| ()))
        .folder("multipart", on_any(async |_: Multipart<Note>| ()))
        .folder("string", on_any(async |text: String| text))
        .folder("bytes", on_any(async |bytes: Bytes| bytes))
        .folder("axum", on_any(async |_: axum::Json<Note>| ()))
        .folder("streamed", on_any(streamed))
}

/// Sends each piece of a body after `pause` seconds, and tells how many seconds the answer took.
async fn trickle(path: &str, media_type: &str, pause: u64) -> (Reply, u64) {
    let pieces = stream::iter([r#"{"text""#, ":", r#""tea"}"#]).then(move |piece| async move {
        sleep(Duration::from_secs(pause)).await;
        Ok::<_, std::io::Error>(piece)
    });
    let call = request("POST", path).header("content-type", media_type);
    let request = call.body(Body::from_stream(pieces)).build();
    let start = Instant::now();
    let response = app(readers()).build().unwrap().oneshot(request).await;
    (
        Reply::read(response.unwrap()).await,
        start.elapsed().as_secs(),
    )
}

#[tokio::test(start_paused = true)]
async fn every_extractor_that_gathers_gives_up_after_a_minute() {
    for (path, media_type) in [
        ("/", "application/json"),
        ("/optional", "application/json"),
        ("/form", "application/x-www-form-urlencoded"),
        ("/multipart", "multipart/form-data; boundary=b"),
        ("/string", "text/plain"),
        ("/bytes", "text/plain"),
        ("/axum", "application/json"),
    ] {
        let (reply, seconds) = trickle(path, media_type, 61).await;
        assert_eq!((reply.status.as_u16(), seconds), (408, 60), "{path}");
        assert!(reply.text().contains("limit of 60s"), "{reply:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn the_limit_is_on_each_pause_and_not_on_the_whole() {
    for path in ["/", "/string"] {
        let (reply, seconds) = trickle(path, "application/json", 59).await;
        assert_eq!((reply.status.as_u16(), seconds), (200, 177), "{path}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_body_that_the_handler_streams_may_pause_for_long() {
    let (reply, _) = trickle("/streamed", "text/plain", 3600).await;
    assert_eq!(reply.text(), r#"{"text":"tea"}"#);
}

#[tokio::test]
async fn a_body_that_stops_gets_a_408_and_loses_its_connection() {
    let limits = Limits::new().body_idle(Duration::from_millis(50));
    for (address, mount) in standalone_and_mounted(app(readers()).limits(limits)).await {
        for path in ["/", "/string"] {
            let head = "content-type: application/json\r\ncontent-length: 9";
            let stream = send(
                address,
                format!("POST {mount}{path} HTTP/1.1\r\nhost: test\r\n{head}\r\n\r\n{{\"t"),
            );
            let received = until_closed(stream.await).await;
            assert!(received.starts_with("HTTP/1.1 408"), "{received}");
        }
    }
}

#[test]
fn a_runtime_without_timers_still_reads_a_body_that_has_to_be_waited_for() {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let late = stream::once(async {
        tokio::task::yield_now().await;
        Ok::<_, std::io::Error>("tea")
    });
    let request = request("POST", "/string").body(Body::from_stream(late));
    let response = runtime.block_on(app(readers()).build().unwrap().oneshot(request.build()));
    assert_eq!(response.unwrap().status(), 200);
}

#[test]
fn a_limit_of_zero_is_a_mistake() {
    let limits = Limits::new().body_idle(Duration::ZERO);
    let error = app(readers()).limits(limits).build().unwrap_err();
    assert!(error.to_string().contains("body_idle"), "{error}");
}
