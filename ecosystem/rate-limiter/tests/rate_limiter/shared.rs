use std::time::Duration;

use axum::Router;
use onion::Middleware;
use onion_rate_limiter::{OnFailure, RateLimiter, Redis};
use testkit::{behind, get};
use tokio::time::{Instant, pause, resume, sleep, timeout};

use crate::redis_server::Server;
use crate::{DAY, SECOND, admitted, ann, standing};

const KEY: &str = "onion-rate-limiter:v1:shop:ip:192.0.2.1";
/// Long enough that a busy machine does not look like a failed Redis.
pub const TIMEOUT: Duration = Duration::from_secs(20);
const POLICIES: [(OnFailure, (u16, &str)); 2] = [
    (OnFailure::Admit, (200, "")),
    (OnFailure::Refuse, (503, "quota_unavailable")),
];

fn limiter(server: &Server, name: &str, count: u32, on_failure: OnFailure) -> RateLimiter {
    let redis = Redis::new(&server.url(), name, on_failure).unwrap();
    RateLimiter::new(count, count * DAY).redis(redis.timeout(TIMEOUT).unwrap())
}

fn shop(server: &Server, count: u32) -> Router {
    behind(limiter(server, "shop", count, OnFailure::Refuse), ())
}

fn micros_now(server: &Server) -> u64 {
    let (seconds, micros): (u64, u64) = server.query(&["TIME"]);
    seconds * 1_000_000 + micros
}

async fn until_limited(app: &Router) {
    let limited = async {
        while ann().send(app).await.status != 429 {
            sleep(Duration::from_millis(10)).await;
        }
    };
    timeout(3 * TIMEOUT, limited)
        .await
        .expect("limiting resumes");
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn keeps_the_middleware_contract() {
    let server = Server::start();
    testkit::check_contract(
        limiter(&server, "shop", 100, OnFailure::Refuse),
        "rate-limiter",
        &[],
    )
    .await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
#[ignore = "needs redis-server"]
async fn two_servers_under_concurrent_load_together_admit_exactly_the_quota() {
    let server = Server::start();
    assert_eq!(
        admitted(&[shop(&server, 100), shop(&server, 100)], 500).await,
        100
    );

    let other_quota = behind(limiter(&server, "login", 1, OnFailure::Refuse), ());
    assert_eq!(ann().send(&other_quota).await.status, 200);
    assert_eq!(
        get("/")
            .peer("192.0.2.2")
            .send(&shop(&server, 100))
            .await
            .status,
        200
    );
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn v1_is_written_as_documented() {
    let server = Server::start();
    let before = micros_now(&server);
    let reply = ann().send(&shop(&server, 3)).await;
    let after = micros_now(&server);
    assert_eq!(standing(&reply), ["3", "2", "86400"]);

    assert_eq!(server.query::<Vec<String>>(&["KEYS", "*"]), [KEY]);
    let full_at: u64 = server.query::<String>(&["GET", KEY]).parse().unwrap();
    assert!((before..=after).contains(&(full_at - DAY.as_micros() as u64)));
    assert!((1..=DAY.as_millis() as i64).contains(&server.query::<i64>(&["PTTL", KEY])));
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn servers_share_the_quota_of_a_plan_under_its_own_key() {
    let server = Server::start();
    let on_plan = |plan: &'static str| {
        let limiter = limiter(&server, "shop", 1, OnFailure::Refuse);
        let limiter = limiter.quota_by(move |_| Some(plan.into()), [("team", 3, DAY)]);
        behind(limiter.unwrap(), ())
    };
    assert_eq!(admitted(&[on_plan("team"), on_plan("team")], 10).await, 3);
    assert_eq!(admitted(&[on_plan("unlisted")], 10).await, 1);

    let mut keys: Vec<String> = server.query(&["KEYS", "*"]);
    keys.sort();
    assert_eq!(keys, [&KEY.replace("shop", "shop/team"), KEY]);
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn v1_is_read_as_documented() {
    let server = Server::start();
    let apps = [shop(&server, 5)];
    for (days_until_full, expected) in [(-9, 5), (0, 5), (3, 2), (5, 0)] {
        let full_at = micros_now(&server) as i64 + days_until_full * DAY.as_micros() as i64;
        server.query::<()>(&["SET", KEY, &full_at.to_string()]);
        assert_eq!(admitted(&apps, 10).await, expected, "{days_until_full}");
    }
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn a_raised_quota_does_not_inherit_the_old_wait() {
    let server = Server::start();
    let next_year = micros_now(&server) + (365 * DAY).as_micros() as u64;
    server.query::<()>(&["SET", KEY, &next_year.to_string()]);
    assert_eq!(
        ann().send(&shop(&server, 1)).await.header("retry-after"),
        Some("86400")
    );
    assert!((1..=86_400).contains(&server.query::<i64>(&["TTL", KEY])));
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn extreme_quotas_stay_within_what_redis_can_count() {
    let server = Server::start();
    for (count, period) in [
        (1, Duration::MAX),
        (u32::MAX, Duration::MAX),
        (u32::MAX, SECOND),
        (1, Duration::ZERO),
    ] {
        server.query::<()>(&["FLUSHALL"]);
        let redis = Redis::new(&server.url(), "shop", OnFailure::Refuse).unwrap();
        let limiter = RateLimiter::new(count, period).redis(redis.timeout(TIMEOUT).unwrap());
        let reply = ann().send(&behind(limiter, ())).await;
        assert_eq!(standing(&reply)[1], (count - 1).to_string());
    }
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn with_redis_killed_the_policy_holds_until_it_is_back() {
    for (policy, outcome) in POLICIES {
        let mut server = Server::start();
        let app = behind(limiter(&server, "shop", 1, policy), ());
        until_limited(&app).await;

        server.kill();
        for _ in 0..3 {
            assert_eq!(ann().send(&app).await.outcome(), outcome);
        }
        server.restart();
        until_limited(&app).await;
    }
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn with_redis_frozen_the_policy_holds_within_the_timeout_until_it_thaws() {
    for (policy, outcome) in POLICIES {
        let server = Server::start();
        let app = behind(limiter(&server, "shop", 1, policy), ());
        until_limited(&app).await;

        server.signal("STOP");
        pause();
        for _ in 0..3 {
            let started = Instant::now();
            assert_eq!(ann().send(&app).await.outcome(), outcome);
            // Timers round up to a millisecond.
            assert!(started.elapsed() <= TIMEOUT + Duration::from_millis(1));
        }
        resume();
        server.signal("CONT");
        until_limited(&app).await;
    }
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn a_restart_between_two_requests_fails_neither() {
    let mut server = Server::start();
    let app = shop(&server, 1);
    assert_eq!(ann().send(&app).await.outcome(), (200, ""));
    server.restart();
    assert_eq!(ann().send(&app).await.outcome(), (200, ""));
}

#[test]
fn only_failing_closed_is_described_as_a_503() {
    for (policy, statuses) in [
        (OnFailure::Admit, &[429][..]),
        (OnFailure::Refuse, &[429, 503]),
    ] {
        let redis = Redis::new("redis://127.0.0.1", "shop", policy).unwrap();
        let description = RateLimiter::new(1, DAY).redis(redis).describe();
        assert_eq!(
            Vec::from_iter(description.refusals().map(|(status, _)| status)),
            statuses
        );
    }
}

#[test]
fn options_that_cannot_work_are_refused_and_no_password_is_shown() {
    let new = |url, name| Redis::new(url, name, OnFailure::Admit);
    let url = "redis://ann:oolong@127.0.0.1";
    assert!(!format!("{:?}", new(url, "shop").unwrap()).contains("oolong"));
    for (outcome, fix) in [
        (new("http://ann:oolong@127.0.0.1", "shop"), "redis://host"),
        (new("shop", url), "letters"),
        (
            new(url, "shop").unwrap().timeout(Duration::ZERO),
            "milliseconds",
        ),
    ] {
        let error = outcome.unwrap_err().to_string();
        assert!(error.contains(fix) && !error.contains("oolong"), "{error}");
    }
}
