//! An axum app halfway through its move: `old.rs` has the routes that are left, and `api/` those
//! that have moved. They share one state, one guard and one OpenAPI document.

mod api {
    fs_router::include_routes!("src/api", state = crate::users::Users);
}
mod guard;
mod old;
mod users;

use std::net::SocketAddr;

use axum::middleware::from_fn;
use fs_router::{BoxError, FsRouter};
use tokio::net::TcpListener;
use utoipa::OpenApi;

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let users = users::Users::default();
    let moved = FsRouter::builder(api::manifest(users.clone()))
        .merge_openapi(old::Document::openapi())
        .build_axum()?;
    let app = old::routes()
        .merge(moved)
        .route_layer(from_fn(guard::require_key))
        .with_state(users);

    let port = std::env::var("PORT").unwrap_or_else(|_| "4000".into());
    let listener = TcpListener::bind(format!("127.0.0.1:{port}")).await?;
    println!("Listening on http://{}", listener.local_addr()?);
    // This gives handlers and the rate limiter the peer's address.
    let app = app.into_make_service_with_connect_info::<SocketAddr>();
    Ok(axum::serve(listener, app).await?)
}
