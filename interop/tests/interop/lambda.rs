//! The router as a Lambda function, with an event from API Gateway.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use fs_router::prelude::*;
use fs_router::{ConnectInfo, Folder, Manifest, Route};
use lambda_http::request::{LambdaRequest, RequestContext};
use lambda_http::{Adapter, Context, LambdaEvent};
use onion_rate_limiter::RateLimiter;
use serde_json::{Value, json};
use tower::ServiceExt;

fn tell_peer(request: &mut Request) -> Flow {
    if let Some(RequestContext::ApiGatewayV1(context)) = request.extensions().get()
        && let Some(Ok(ip)) = context
            .identity
            .source_ip
            .as_deref()
            .map(str::parse::<IpAddr>)
    {
        request
            .extensions_mut()
            .insert(ConnectInfo(SocketAddr::new(ip, 0)));
    }
    Flow::Continue
}

async fn show(
    Path(id): Path<u32>,
    mount: Mount,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
) -> String {
    format!("{} for {}", mount.link(format!("/teas/{id}")), peer.ip())
}

async fn invoke(router: &FsRouter, source: &str) -> Value {
    let event = json!({
        "httpMethod": "GET",
        "path": "/api/teas/7",
        "headers": { "Host": "api.shop.example" },
        "requestContext": { "stage": "prod", "httpMethod": "GET", "identity": { "sourceIp": source } },
    });
    let event: LambdaRequest = serde_json::from_str(&event.to_string()).unwrap();
    let call = Adapter::from(router.clone()).oneshot(LambdaEvent::new(event, Context::default()));
    serde_json::to_value(call.await.unwrap()).unwrap()
}

#[tokio::test]
async fn an_event_with_a_stage_finds_its_route_and_its_client() {
    let root = Folder::new().folder(
        "teas/[id]",
        Folder::new().route(Route::new(Method::GET, show)),
    );
    let limiter = RateLimiter::new(1, Duration::from_secs(3600));
    let router = FsRouter::builder(Manifest::new(root))
        .prefix("/prod/api")
        .middleware(Onion::new().with(tell_peer).with(limiter));
    let router = router.build().unwrap();

    let first = invoke(&router, "192.0.2.1").await;
    assert_eq!(first["body"], "/prod/api/teas/7 for 192.0.2.1");
    assert_eq!(invoke(&router, "192.0.2.1").await["statusCode"], 429);
    assert_eq!(invoke(&router, "192.0.2.2").await["statusCode"], 200);
}
