//! Spans and metrics, as a collector and Prometheus get them.

mod collector;
mod jobs;
mod metrics;
mod setup;
mod spans;

use axum::Router;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::routing::any;
use onion_telemetry::Telemetry;
use testkit::{Reply, is_rerun, rerun};

/// Metrics and the export belong to a process, so most tests run again in one of their own.
/// True in that one.
async fn alone(environment: &[(&str, &str)]) -> bool {
    if !is_rerun() {
        rerun(environment).await;
    }
    is_rerun()
}

fn routes() -> Router {
    let status = async |Path(code): Path<u16>| StatusCode::from_u16(code).unwrap();
    Router::new().route("/status/{code}", any(status))
}

fn app() -> Router {
    routes().layer(Telemetry::new())
}

/// The lines of the metric `name`, without that name.
async fn scraped(name: &str) -> Vec<String> {
    let reply = Reply::read(onion_telemetry::metrics().await).await;
    let lines = reply.text().lines();
    let mut lines = Vec::from_iter(lines.filter_map(|line| Some(line.strip_prefix(name)?.into())));
    lines.sort();
    lines
}

#[tokio::test]
async fn keeps_the_middleware_contract() {
    testkit::check_contract(Telemetry::new(), "telemetry", &[]).await;
}
