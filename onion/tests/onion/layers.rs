use std::convert::Infallible;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::routing::post;
use onion::{Body, HttpService, Onion, Request, Response};
use tokio::time::{Instant, sleep};
use tower::buffer::BufferLayer;
use tower::limit::ConcurrencyLimitLayer;
use tower::load_shed::LoadShedLayer;
use tower::timeout::TimeoutLayer;
use tower::{Layer, Service, ServiceExt};
use tower_http::limit::RequestBodyLimitLayer;

use crate::{echo, get, mark, marks};

fn slow() -> impl HttpService {
    tower::service_fn(async |_: Request| {
        sleep(Duration::from_secs(1)).await;
        Ok::<_, Infallible>(())
    })
}

#[test]
fn an_empty_onion_is_the_inner_service() {
    assert_eq!(Layer::layer(&Onion::new(), "inner"), "inner");
}

#[tokio::test]
async fn a_layer_that_changes_both_body_types_fits_between_functions_on_axum() {
    let onion = Onion::new()
        .with(mark("a"))
        .layer(RequestBodyLimitLayer::new(4))
        .with(mark("b"));
    let app = axum::Router::new()
        .route("/", post(async |body: String| body))
        .layer(onion);
    for (body, status) in [("four", 200), ("five!", 413)] {
        let request = http::Request::post("/").body(Body::from(body)).unwrap();
        let response = app.clone().oneshot(request).await.unwrap();
        assert_eq!(response.status(), status);
        assert_eq!(marks(response.headers(), "x-out"), "ba");
    }
}

#[tokio::test(start_paused = true)]
async fn a_failing_layer_becomes_a_refusal_that_outer_middleware_transforms() {
    let onion = Onion::new()
        .with(mark("a"))
        .layer(TimeoutLayer::new(Duration::from_millis(5)));
    let response = get(onion.service(slow())).await;
    assert_eq!(response.status(), 504);
    assert_eq!(marks(response.headers(), "x-out"), "a");
}

#[tokio::test(start_paused = true)]
async fn back_pressure_reaches_an_outer_layer_through_functions() {
    let service = Onion::new()
        .layer(LoadShedLayer::new())
        .with(mark("a"))
        .layer(ConcurrencyLimitLayer::new(1))
        .service(slow());
    let (first, second) = tokio::join!(get(service.clone()), get(service.clone()));
    assert_eq!(first.status(), 200);
    assert_eq!(second.status(), 503);
    assert_eq!(get(service).await.status(), 200);
}

#[tokio::test(start_paused = true)]
async fn the_instance_that_was_readied_is_the_one_called() {
    let limited = ConcurrencyLimitLayer::new(1).layer(slow());
    let service = Onion::new().with(mark("a")).service(limited);
    let start = Instant::now();
    let (first, second) = tokio::join!(get(service.clone()), get(service));
    assert_eq!([first.status(), second.status()], [200, 200]);
    assert_eq!(start.elapsed(), Duration::from_secs(2));

    let mut buffered = Onion::new()
        .with(mark("a"))
        .layer(BufferLayer::new(1))
        .service(echo());
    for _ in 0..3 {
        assert_eq!(get(&mut buffered).await.status(), 200);
    }
}

#[tokio::test]
async fn a_service_that_fails_to_get_ready_is_not_called() {
    #[derive(Clone)]
    struct Broken;

    impl Service<Request> for Broken {
        type Response = Response;
        type Error = &'static str;
        type Future = std::future::Ready<Result<Response, Self::Error>>;

        fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
            Poll::Ready(Err("closed"))
        }

        fn call(&mut self, _: Request) -> Self::Future {
            std::future::ready(Ok(Response::default()))
        }
    }

    let response = get(Onion::new().with(mark("a")).service(Broken)).await;
    assert_eq!(response.status(), 500);
}
