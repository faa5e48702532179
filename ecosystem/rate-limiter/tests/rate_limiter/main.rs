//! Quotas, seen from outside.

mod clients;
mod cluster;
mod connection;
mod plans;
mod redis_server;
mod shared;

use std::time::Duration;

use axum::Router;
use onion::{Middleware, Onion};
use onion_rate_limiter::{ConfigError, RateLimiter};
use testkit::{Call, Reply, behind, get};
use tokio::process::Command;
use tokio::task::JoinSet;
use tokio::time::advance;

const SECOND: Duration = Duration::from_secs(1);
const DAY: Duration = Duration::from_secs(86_400);

fn ann() -> Call {
    get("/").peer("192.0.2.1")
}

/// The calling test, ignored or not, as a process of its own.
fn this_test() -> Command {
    let test = std::thread::current().name().unwrap().to_owned();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([&test, "--exact", "--include-ignored", "--nocapture"]);
    command
}

/// The limit, what remains, and the seconds until the reset.
fn standing(reply: &Reply) -> [&str; 3] {
    ["limit", "remaining", "reset"].map(|name| {
        reply
            .header(&format!("ratelimit-{name}"))
            .unwrap_or_default()
    })
}

/// How many are admitted when each of `apps` gets `requests` at once. The rest have to be 429.
async fn admitted(apps: &[Router], requests: usize) -> usize {
    let mut calls = JoinSet::new();
    for app in apps.iter().cycle().take(requests * apps.len()) {
        let app = app.clone();
        calls.spawn(async move { ann().send(&app).await.status });
    }
    let statuses = calls.join_all().await;
    assert!(
        statuses
            .iter()
            .all(|&status| status == 200 || status == 429),
        "{statuses:?}"
    );
    statuses.iter().filter(|&&status| status == 200).count()
}

#[tokio::test]
async fn keeps_the_middleware_contract() {
    testkit::check_contract(RateLimiter::new(100, DAY), "rate-limiter", &[]).await;
}

#[tokio::test(start_paused = true)]
async fn the_headers_count_down_to_a_429() {
    let limiter = RateLimiter::new(2, 60 * SECOND);
    assert_eq!(
        Vec::from_iter(limiter.describe().refusals().map(|(status, _)| status)),
        [429]
    );
    let app = behind(limiter, ());
    for (outcome, expected, retry_after) in [
        ((200, ""), ["2", "1", "30"], None),
        ((200, ""), ["2", "0", "60"], None),
        ((429, "too_many_requests"), ["2", "0", "60"], Some("30")),
    ] {
        let reply = ann().send(&app).await;
        assert_eq!((reply.outcome(), standing(&reply)), (outcome, expected));
        assert_eq!(reply.header("retry-after"), retry_after);
    }
}

#[tokio::test(start_paused = true)]
async fn a_wait_is_rounded_up_and_is_then_enough() {
    let app = behind(RateLimiter::new(1, 10 * SECOND), ());
    ann().send(&app).await;
    advance(Duration::from_millis(9_800)).await;
    assert_eq!(ann().send(&app).await.header("retry-after"), Some("1"));
    advance(Duration::from_millis(200)).await;
    assert_eq!(ann().send(&app).await.status, 200);
}

#[tokio::test(start_paused = true)]
async fn a_client_saves_up_no_more_than_the_burst() -> Result<(), ConfigError> {
    let apps = [behind(RateLimiter::new(60, 60 * SECOND).burst(5)?, ())];
    for (pause, expected) in [(Duration::ZERO, 5), (2 * SECOND, 2), (DAY, 5)] {
        advance(pause).await;
        assert_eq!(admitted(&apps, 20).await, expected);
    }
    Ok(())
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn clones_under_concurrent_load_admit_exactly_one_quota() {
    let limiter = RateLimiter::new(100, 365 * DAY);
    let apps = [behind(limiter.clone(), ()), behind(limiter.clone(), ())];
    assert_eq!(admitted(&apps, 500).await, 100);
    assert_eq!(
        admitted(&[behind(limiter.without_headers(), ())], 500).await,
        100
    );
}

#[tokio::test(start_paused = true)]
async fn extreme_quotas_mean_what_they_say() {
    for (count, period, expected) in [
        (0, SECOND, 0),
        (1, Duration::MAX, 2),
        (2, Duration::ZERO, 4),
        (u32::MAX, SECOND, 6),
        (u32::MAX, Duration::MAX, 6),
    ] {
        let apps = [behind(RateLimiter::new(count, period), ())];
        let first = admitted(&apps, 3).await;
        advance(100 * 365 * DAY).await;
        assert_eq!(
            first + admitted(&apps, 3).await,
            expected,
            "{count} in {period:?}"
        );
    }
}

#[tokio::test]
async fn a_skipped_request_is_neither_counted_nor_refused() {
    let app = behind(
        RateLimiter::new(1, DAY).skip(|request| request.uri() == "/health"),
        (),
    );
    for call in [get("/health"), ann(), get("/health")] {
        assert_eq!(call.send(&app).await.status, 200);
    }
}

#[tokio::test(start_paused = true)]
async fn the_tightest_of_nested_limiters_sets_the_headers() {
    for counts in [[1, 10], [10, 1]] {
        let [outer, inner] = counts.map(|count| RateLimiter::new(count, 10 * SECOND));
        let app = behind(Onion::new().with(outer).with(inner), ());
        for _ in 0..2 {
            assert_eq!(standing(&ann().send(&app).await), ["1", "0", "10"]);
        }
    }
}

#[tokio::test]
async fn without_headers_only_retry_after_is_sent() {
    let app = behind(RateLimiter::new(1, DAY).without_headers(), ());
    for refused in [false, true] {
        let reply = ann().send(&app).await;
        assert_eq!(standing(&reply), [""; 3]);
        assert_eq!(reply.header("retry-after").is_some(), refused);
    }
}

#[test]
fn options_that_cannot_work_are_refused_with_a_fix() {
    let new = || RateLimiter::new(1, DAY);
    for (outcome, fix) in [
        (new().burst(0), "at least one"),
        (new().burst(u32::MAX), "smaller"),
        (RateLimiter::new(0, DAY).burst(1), "a count"),
        (new().max_clients(0), "thousands"),
        (new().trusted_proxies(["proxy.internal"]), "10.0.0.0/8"),
        (new().trusted_proxies(["0.0.0.0/0"]), "your proxies"),
        (new().key_by_header("X-Forwarded-For"), "trusted_proxies"),
        (new().key_by_header("api key"), "x-api-key"),
    ] {
        let error = outcome.unwrap_err().to_string();
        assert!(error.contains(fix), "{error}");
    }
}

#[test]
fn an_option_that_defeats_the_limiter_is_a_warning() -> Result<(), ConfigError> {
    for (limiter, option) in [
        (RateLimiter::new(0, SECOND), "count of zero"),
        (RateLimiter::new(5, Duration::ZERO), "period of zero"),
        (
            RateLimiter::new(5, SECOND).proxy_header("forwarded")?,
            "trusted_proxies",
        ),
    ] {
        assert!(limiter.describe().warnings()[0].contains(option));
    }
    assert!(RateLimiter::new(5, SECOND).describe().warnings().is_empty());
    Ok(())
}

#[tokio::test(start_paused = true)]
async fn the_drafts_headers_agree_with_retry_after() -> Result<(), ConfigError> {
    let app = behind(
        RateLimiter::new(100, 60 * SECOND).policy_headers("api")?,
        (),
    );
    let first = ann().send(&app).await;
    assert_eq!(
        first.header("ratelimit-policy"),
        Some(r#""api";q=100;w=60"#)
    );
    assert_eq!(
        first.header("ratelimit"),
        Some(r#""api";a=99;w=60;r=99;t=60"#)
    );
    assert_eq!(standing(&first), [""; 3]);
    for _ in 0..99 {
        ann().send(&app).await;
    }
    let spent = ann().send(&app).await;
    assert_eq!(spent.header("retry-after"), Some("1"));
    assert_eq!(spent.header("ratelimit"), Some(r#""api";a=0;w=1;r=0;t=1"#));
    assert!(RateLimiter::new(1, DAY).policy_headers("a\"b").is_err());
    Ok(())
}
