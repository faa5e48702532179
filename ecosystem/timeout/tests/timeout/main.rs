//! Deadlines, seen from outside.

use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::body::Body;
use axum::http::StatusCode;
use onion::{DescribedLayer, Refusal, Renderer};
use onion_timeout::Timeout;
use testkit::{behind, get, request, stream};
use tokio::time::{Instant, sleep};

const SECOND: Duration = Duration::from_secs(1);

fn ten_seconds() -> Timeout {
    Timeout::new(10 * SECOND).body_idle(3 * SECOND)
}

/// A body that sends one byte after each of `pauses`, in seconds.
fn trickle(pauses: &'static [u32]) -> Body {
    let (mut sender, body) = stream();
    tokio::spawn(async move {
        for &pause in pauses {
            sleep(pause * SECOND).await;
            sender.send_data("x".into()).await.ok();
        }
    });
    body
}

#[tokio::test]
async fn keeps_the_middleware_contract() {
    testkit::check_contract(Timeout::new(60 * SECOND), "timeout", &[]).await;
}

#[tokio::test(start_paused = true)]
async fn a_slow_handler_is_dropped_at_the_deadline() {
    let app = behind(
        ten_seconds(),
        async |Extension(_held): Extension<Arc<()>>| {
            pending::<()>().await;
        },
    );
    let (held, started) = (Arc::new(()), Instant::now());
    let reply = get("/").extension(Arc::clone(&held)).send(&app).await;
    assert_eq!(reply.outcome(), (504, "timeout"));
    assert_eq!(started.elapsed(), 10 * SECOND);
    assert_eq!(Arc::strong_count(&held), 1);
}

#[tokio::test(start_paused = true)]
async fn a_slow_body_is_the_clients_fault() {
    let app = behind(ten_seconds(), async |text: String| text);
    for (pauses, outcome, seconds) in [
        (&[2, 2, 2][..], (200, ""), 6),
        (&[1, 60], (408, "request_timeout"), 4),
        (&[2, 2, 2, 1, 2, 2], (408, "request_timeout"), 10),
    ] {
        let started = Instant::now();
        let reply = request("POST", "/").body(trickle(pauses)).send(&app).await;
        assert_eq!(reply.outcome(), outcome);
        assert_eq!(started.elapsed(), seconds * SECOND);
    }
}

#[tokio::test(start_paused = true)]
async fn a_handler_that_is_slow_after_reading_is_the_servers_fault() {
    let app = behind(ten_seconds(), async |_: String| pending::<()>().await);
    assert_eq!(
        request("POST", "/")
            .body(trickle(&[1]))
            .send(&app)
            .await
            .status,
        504
    );
}

#[tokio::test(start_paused = true)]
async fn time_before_the_first_read_is_not_idleness() {
    let app = behind(ten_seconds(), async |body: Body| {
        sleep(5 * SECOND).await;
        axum::body::to_bytes(body, 10).await.unwrap()
    });
    assert_eq!(
        request("POST", "/")
            .body(trickle(&[6]))
            .send(&app)
            .await
            .text(),
        "x"
    );
}

#[tokio::test(start_paused = true)]
async fn an_event_stream_outlives_the_deadline() {
    let app = behind(ten_seconds(), async || {
        (
            [("content-type", "text/event-stream")],
            trickle(&[60, 60, 60]),
        )
    });
    assert_eq!(get("/").send(&app).await.text(), "xxx");
}

#[tokio::test(start_paused = true)]
async fn the_longest_duration_does_not_overflow() {
    let app = behind(Timeout::new(Duration::MAX), async |text: String| text);
    assert_eq!(
        request("POST", "/")
            .body(trickle(&[60]))
            .send(&app)
            .await
            .text(),
        "x"
    );
}

#[tokio::test(start_paused = true)]
async fn the_refusal_can_be_reworded_and_rendered() {
    let timeout = ten_seconds()
        .status(StatusCode::SERVICE_UNAVAILABLE)
        .unwrap()
        .message("Busy");
    let statuses: Vec<_> = timeout
        .describe()
        .refusals()
        .map(|(status, _)| status)
        .collect();
    assert_eq!(statuses, [503, 408]);

    let plain = Renderer::new(|refusal: &Refusal| (refusal.status(), refusal.message().to_owned()));
    let reply = get("/")
        .extension(plain)
        .send(&behind(timeout, pending::<()>))
        .await;
    assert_eq!((reply.outcome(), reply.text()), ((503, "timeout"), "Busy"));
}

#[test]
fn a_status_that_means_success_is_refused() {
    let error = ten_seconds().status(StatusCode::OK).unwrap_err();
    assert!(error.to_string().contains("4xx or 5xx"));
}

#[test]
fn a_limit_of_zero_is_a_warning() {
    for (timeout, option) in [
        (Timeout::new(Duration::ZERO), "deadline of zero"),
        (ten_seconds().body_idle(Duration::ZERO), "body_idle"),
    ] {
        assert!(timeout.describe().warnings()[0].contains(option));
    }
    assert!(ten_seconds().describe().warnings().is_empty());
}
