//! `Events` and `Lines`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use fs_router::prelude::*;
use fs_router::{Events, LastEventId, Lines, TestClient};
use futures_util::{Stream, StreamExt, stream};
use http_body_util::BodyExt;
use testkit::{Reply, get, next_chunk};

use crate::site::{app, bind, on_get, serve, soon, standalone_and_mounted};
use crate::wire::{Http2, LAST_GET, send, until_closed};

fn failing() -> impl Stream<Item = Result<u8, std::io::Error>> {
    stream::iter([
        Ok(1),
        Err(std::io::Error::other("the password is tea")),
        Ok(2),
    ])
}

async fn count(last: LastEventId) -> Result<Events<u32>, Error> {
    let next = last.parse::<u32>()?.map_or(1, |last| last + 1);
    Ok(Events::new(stream::iter(next..=2)).id(u32::to_string))
}

#[tokio::test]
async fn events_go_on_after_the_last_id_and_say_when_they_are_finished() {
    for (address, mount) in standalone_and_mounted(app(on_get(count))).await {
        let from = |id| {
            get(&format!("{mount}/"))
                .header("last-event-id", id)
                .send_to(address)
        };
        let reply = from("1").await;
        assert_eq!(reply.text(), "id: 2\ndata: 2\n\nevent: end\ndata: null\n\n");
        assert_eq!(reply.header("x-accel-buffering"), Some("no"));
        assert!(from("").await.text().starts_with("id: 1\n"));
        let unknown = from("tea").await;
        assert!(
            unknown.status == 400 && unknown.text().contains("/last-event-id"),
            "{unknown:?}"
        );
    }
}

#[tokio::test]
async fn an_error_is_the_last_event_and_keeps_its_cause_to_itself() {
    let forged = async || Events::new(stream::iter(["a\ndata: 7"])).id(|text| (*text).to_owned());
    let root = on_get(async || Events::try_new(failing())).folder("forged", on_get(forged));
    let client = TestClient::new(app(root).build().unwrap());
    let error = "event: error\ndata: {\"status\":500,\"code\":\"internal\",\"message\":\"Internal Server Error\"}\n\n";
    assert_eq!(client.get("/").await.text(), format!("data: 1\n\n{error}"));
    assert_eq!(client.get("/forged").await.text(), error);
}

#[tokio::test(start_paused = true)]
async fn an_idle_stream_sends_a_comment_at_once_and_then_at_each_interval() {
    let mut body = Events::<u8>::new(stream::pending())
        .into_response()
        .into_body();
    let start = tokio::time::Instant::now();
    for seconds in [0, 15, 30] {
        assert_eq!(next_chunk(&mut body).await, ":\n\n");
        assert_eq!(start.elapsed(), Duration::from_secs(seconds));
    }
}

#[tokio::test(start_paused = true)]
async fn max_age_ends_a_stream_on_time_whether_it_is_idle_or_busy() {
    let age = Duration::from_secs(20);
    let start = tokio::time::Instant::now();
    let idle = Events::<u8>::new(stream::pending()).keep_alive(Duration::from_secs(60));
    let reply = Reply::read(idle.max_age(age).into_response()).await;
    assert_eq!(reply.text(), ": keep-alive 60000\n\n:\n\n: max-age\n\n");
    assert_eq!(start.elapsed(), age);

    let mut busy = Events::new(stream::repeat(1)).max_age(age).into_response();
    assert!(next_chunk(busy.body_mut()).await.starts_with(b"data: 1\n"));
    tokio::time::sleep(age).await;
    assert_eq!(Reply::read(busy).await.text(), ": max-age\n\n");
}

#[tokio::test(start_paused = true)]
async fn a_stream_that_ends_before_its_first_item_has_told_where_it_started() {
    let from = async |id| {
        let events = Events::<u8>::new(stream::pending()).start_id(id);
        Reply::read(events.max_age(Duration::ZERO).into_response()).await
    };
    assert_eq!(
        from("7").await.text(),
        "id: 7\nevent: start\ndata: null\n\n: max-age\n\n"
    );
    let forged = from("7\ndata: 8").await;
    assert!(forged.text().starts_with("event: error\n") && forged.text().ends_with("}\n\n"));
}

#[tokio::test]
async fn at_shutdown_events_end_cleanly_but_are_not_finished() {
    let endless = async || Events::new(stream::iter([1]).chain(stream::pending()));
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let server = bind(app(on_get(endless))).await.shutdown_on(stopped);
    let response = get("/").open_at(crate::site::start(server)).await;
    drop(stop);
    assert_eq!(soon(Reply::read(response)).await.text(), "data: 1\n\n:\n\n");
}

#[tokio::test]
async fn lines_that_fail_never_look_whole() {
    let address = serve(app(on_get(async || Lines::try_new(failing())))).await;
    let received = until_closed(send(address, LAST_GET).await).await;
    assert!(received.ends_with("\r\n1\nerror\r\n"), "{received}");
    let over_http2 = Http2::connect(address).await.open(get("/")).await;
    assert!(
        async { over_http2.ok()?.into_body().collect().await.ok() }
            .await
            .is_none()
    );
}

#[tokio::test]
async fn lines_are_taken_only_as_they_are_read_and_leave_once_they_are_ready() {
    let taken = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&taken);
    let endless = stream::repeat_with(move || counter.fetch_add(1, Ordering::Relaxed));
    let mut body = Lines::new(endless).into_response().into_body();
    let piece = next_chunk(&mut body).await;
    assert!(piece.starts_with(b"0\n1\n") && piece.len() < 17 << 10);
    assert_eq!(
        piece.iter().filter(|byte| **byte == b'\n').count(),
        taken.load(Ordering::Relaxed)
    );

    let slow = Lines::new(stream::iter(["a\nb"]).chain(stream::pending()));
    assert_eq!(
        next_chunk(slow.into_response().body_mut()).await,
        "\"a\\nb\"\n"
    );
}
