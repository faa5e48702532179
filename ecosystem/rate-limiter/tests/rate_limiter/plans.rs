//! A quota for each plan.

use std::time::Duration;

use onion::Request;
use onion_rate_limiter::RateLimiter;
use testkit::{behind, get};

const MINUTE: Duration = Duration::from_secs(60);

fn plan_of(request: &Request) -> Option<String> {
    request.uri().query().map(Into::into)
}

#[tokio::test(start_paused = true)]
async fn each_plan_has_its_quota_and_any_other_the_default() {
    let plans = [("team", 3, MINUTE), ("closed", 0, MINUTE)];
    let limiter = RateLimiter::new(1, MINUTE).quota_by(plan_of, plans);
    let app = behind(limiter.unwrap(), async || ());
    for (url, peer, admitted) in [
        ("/", "192.0.2.1", 1),
        ("/?team", "192.0.2.1", 3),
        ("/?team", "192.0.2.2", 3),
        ("/?closed", "192.0.2.2", 0),
        ("/?unlisted", "192.0.2.2", 1),
    ] {
        for _ in 0..admitted {
            let reply = get(url).peer(peer).send(&app).await;
            assert_eq!(reply.status, 200, "{url}");
            assert_eq!(
                reply.header("ratelimit-limit"),
                Some(&*admitted.to_string())
            );
        }
        assert_eq!(get(url).peer(peer).send(&app).await.status, 429, "{url}");
    }
}

#[test]
fn a_plan_that_cannot_work_is_an_error() {
    for (second, problem) in [
        (("team", 5, MINUTE), "is listed twice"),
        (("free", 5, Duration::ZERO), "a period of zero"),
    ] {
        let limiter = RateLimiter::new(1, MINUTE).quota_by(plan_of, [("team", 3, MINUTE), second]);
        assert!(limiter.unwrap_err().to_string().contains(problem));
    }
}
