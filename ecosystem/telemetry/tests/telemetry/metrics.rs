use std::future::pending;
use std::time::Duration;

use axum::{Extension, Router};
use onion::RoutePattern;
use onion_telemetry::Telemetry;
use testkit::{behind, get, request};
use tokio::time::timeout;

use crate::{alone, app, routes, scraped};

const COUNT: &str = "http_server_request_duration_seconds_count";
const ACTIVE: &str = "http_server_active_requests";

#[tokio::test]
async fn requests_are_counted_by_route_and_status_and_only_a_5xx_is_an_error() {
    if !alone(&[]).await {
        return;
    }
    for url in ["/status/404", "/status/404?again", "/status/503"] {
        get(url).send(&app()).await;
    }
    assert_eq!(
        scraped(COUNT).await,
        [
            r#"{error_type="503",http_request_method="GET",http_response_status_code="503",http_route="/status/{code}",network_protocol_version="1.1",url_scheme="http"} 1"#,
            r#"{http_request_method="GET",http_response_status_code="404",http_route="/status/{code}",network_protocol_version="1.1",url_scheme="http"} 2"#,
        ]
    );
}

#[tokio::test]
async fn a_duration_is_in_seconds_and_in_the_advised_buckets() {
    if !alone(&[]).await {
        return;
    }
    let slow = async || tokio::time::sleep(Duration::from_millis(6)).await;
    get("/").send(&behind(Telemetry::new(), slow)).await;
    let buckets = scraped("http_server_request_duration_seconds_bucket").await;
    assert_eq!(buckets.len(), 15);
    for end in [r#"le="0.005"} 0"#, r#"le="5"} 1"#] {
        assert!(
            buckets.iter().any(|line| line.ends_with(end)),
            "{buckets:?}"
        );
    }
}

#[tokio::test]
async fn urls_that_match_nothing_share_one_series_and_so_do_made_up_methods() {
    if !alone(&[]).await {
        return;
    }
    let app = app();
    for number in 0..10_000 {
        let url = format!("/nothing/{number}");
        get(&url).send(&app).await;
        request(&format!("BREW{number}"), &url).send(&app).await;
    }
    let rest = r#"http_response_status_code="404",network_protocol_version="1.1",url_scheme="http"} 10000"#;
    assert_eq!(
        scraped(COUNT).await,
        ["GET", "_OTHER"].map(|method| format!(r#"{{http_request_method="{method}",{rest}"#))
    );
    assert_eq!(scraped(ACTIVE).await.len(), 2);
}

#[tokio::test]
async fn the_environment_replaces_the_known_methods() {
    if !alone(&[("OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS", "PUT, PROPFIND")]).await {
        return;
    }
    for method in ["PROPFIND", "GET"] {
        request(method, "/").send(&app()).await;
    }
    assert_eq!(
        scraped(ACTIVE).await,
        ["PROPFIND", "_OTHER"]
            .map(|method| format!(r#"{{http_request_method="{method}",url_scheme="http"}} 0"#))
    );
}

#[tokio::test]
async fn a_request_is_active_until_it_is_dropped_and_then_has_no_status() {
    if !alone(&[]).await {
        return;
    }
    let app = behind(Telemetry::new().https(), pending::<()>);
    let call = get("/").extension(RoutePattern::new("/a\"b\n"));
    let mut call = Box::pin(call.send(&app));
    timeout(Duration::ZERO, &mut call).await.unwrap_err();
    let active = |count| format!(r#"{{http_request_method="GET",url_scheme="https"}} {count}"#);
    assert_eq!(scraped(ACTIVE).await, [active(1)]);
    drop(call);
    assert_eq!(scraped(ACTIVE).await, [active(0)]);
    assert_eq!(
        scraped(COUNT).await,
        [
            r#"{http_request_method="GET",http_route="/a\"b\n",network_protocol_version="1.1",url_scheme="https"} 1"#
        ]
    );
}

#[tokio::test]
async fn a_skipped_request_is_answered_and_not_counted() {
    if !alone(&[]).await {
        return;
    }
    let app = routes().layer(Telemetry::new().skip(|request| request.uri() == "/status/204"));
    assert_eq!(get("/status/204").send(&app).await.status, 204);
    get("/status/200").send(&app).await;
    let lines = scraped(COUNT).await;
    assert!(
        matches!(&lines[..], [line] if line.contains("\"200\"")),
        "{lines:?}"
    );
}

#[tokio::test]
async fn two_meters_can_each_have_a_counter_of_one_name() {
    if !alone(&[]).await {
        return;
    }
    let _export = onion_telemetry::export().unwrap();
    for (meter, name) in [("mail", "jobs"), ("billing", "jobs"), ("mail", "bounces")] {
        let meter = opentelemetry::global::meter(meter);
        meter.u64_counter(name).build().add(1, &[]);
    }
    assert_eq!(
        scraped("jobs_total").await,
        ["billing", "mail"].map(|meter| format!(r#"{{otel_scope_name="{meter}"}} 1"#))
    );
    assert_eq!(scraped("bounces_total").await, [" 1"]);
}

#[tokio::test]
async fn the_route_is_whole_inside_a_nested_router_and_around_one() {
    if !alone(&[]).await {
        return;
    }
    let pattern = || Extension(RoutePattern::new("/teas/{id}"));
    let inside = behind(Telemetry::new(), ()).layer(pattern());
    let nested = Router::new().nest_service("/v2", inside);
    get("/v2/teas/7").send(&nested).await;
    let around = Router::new().fallback(async move || pattern());
    get("/teas/7").send(&around.layer(Telemetry::new())).await;
    let lines = scraped(COUNT).await;
    assert!(lines[0].contains(r#"http_route="/teas/{id}""#), "{lines:?}");
    assert!(
        lines[1].contains(r#"http_route="/v2/teas/{id}""#),
        "{lines:?}"
    );
}

#[tokio::test]
async fn what_is_shed_is_counted_apart_from_other_503s() {
    if !alone(&[]).await {
        return;
    }
    for code in ["overloaded", "unavailable"] {
        let refuse = async move || onion::Refusal::unavailable("Not now").with_code(code);
        get("/").send(&behind(Telemetry::new(), refuse)).await;
    }
    let lines = scraped("http_server_shed_requests_total").await;
    assert!(
        matches!(&lines[..], [line] if line.ends_with(" 1")),
        "{lines:?}"
    );
}
