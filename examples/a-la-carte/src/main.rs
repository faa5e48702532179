//! Three of the middleware crates on a plain axum app.

use std::env;
use std::net::SocketAddr;
use std::time::Duration;

use axum::routing::get;
use axum::{BoxError, Json, Router};
use onion_api_key_auth::ApiKeyAuth;
use onion_logger::Logger;
use onion_rate_limiter::RateLimiter;
use serde_json::json;
use tokio::net::TcpListener;

fn app(api_key: &str) -> Router {
    // In axum a layer wraps what stands above it, so a request meets the last one first.
    Router::new()
        .route(
            "/orders",
            get(Json(json!([{ "tea": "oolong", "pots": 2 }]))),
        )
        .route_layer(ApiKeyAuth::new([api_key]))
        .route("/menu", get(Json(json!(["oolong", "sencha"]))))
        .layer(RateLimiter::new(5, Duration::from_secs(600)))
        .layer(Logger::new())
}

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let api_key = env::var("API_KEY").map_err(|_| "set API_KEY to the key that guards /orders")?;
    let address = env::var("ADDRESS").unwrap_or_else(|_| "127.0.0.1:4000".into());
    let listener = TcpListener::bind(address).await?;
    println!("Listening on http://{}", listener.local_addr()?);

    // The rate limiter tells clients apart by the address that this passes on.
    let service = app(&api_key).into_make_service_with_connect_info::<SocketAddr>();
    Ok(axum::serve(listener, service).await?)
}
