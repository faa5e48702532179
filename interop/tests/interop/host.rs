//! What an axum app has around the tree, and in its handlers.

use axum::Router;
use axum_extra::routing::TypedPath;
use axum_prometheus::PrometheusMetricLayer;
use fs_router::http::Method;
use fs_router::{Folder, FsRouter, Manifest, Route};
use testkit::{get, request};

#[derive(TypedPath, serde::Deserialize)]
#[typed_path("/org/{org}/api/users/{id}")]
struct UserPath {
    org: u32,
    id: u32,
}

fn app() -> Router {
    let name = async |UserPath { org, id }| format!("user {id} of {org}");
    let users = Folder::new().route(Route::any(name));
    let file = Folder::new().route(Route::new(Method::GET, name));
    let root = Folder::new()
        .folder("users/[id]", users)
        .folder("cards/[id].vcf", file);
    let tree = FsRouter::builder(Manifest::new(root)).build_axum().unwrap();
    Router::new().nest("/org/{org}", tree)
}

#[tokio::test]
async fn a_typed_path_reads_the_route_and_not_only_the_mount() {
    for (method, url) in [
        ("DELETE", "/org/7/api/users/9"),
        ("GET", "/org/7/api/cards/9.vcf"),
    ] {
        assert_eq!(
            request(method, url).send(&app()).await.text(),
            "user 9 of 7"
        );
    }
}

#[tokio::test]
async fn the_hosts_metrics_have_one_series_a_route() {
    let (layer, metrics) = PrometheusMetricLayer::pair();
    let app = app().layer(layer);
    for url in ["/org/1/api/users/1", "/org/2/api/users/2"] {
        get(url).send(&app).await;
    }
    let scrape = metrics.render();
    let totals = scrape
        .lines()
        .filter(|line| line.starts_with("axum_http_requests_total{"));
    let [total] = Vec::from_iter(totals)[..] else {
        panic!("{scrape}");
    };
    assert!(total.contains(r#"endpoint="/org/{org}/api/users/{id}""#) && total.ends_with(" 2"));
}
