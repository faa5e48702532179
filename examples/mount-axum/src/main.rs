//! A folder tree inside an existing axum app: nested under `/v2`, and as the app's fallback.

mod api {
    fs_router::include_routes!("src/api");
}

use std::net::SocketAddr;

use axum::Router;
use axum::routing::get;
use fs_router::{BoxError, FsRouter};
use tokio::net::TcpListener;

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let router = FsRouter::builder(api::manifest())
        .title("Mounted")
        .build()?;
    let app = Router::new()
        .route("/health", get(async || "axum is well"))
        .nest_service("/v2", router.clone())
        .fallback_service(router);

    let port = std::env::var("PORT").unwrap_or_else(|_| "4000".into());
    let listener = TcpListener::bind(format!("127.0.0.1:{port}")).await?;
    println!("Listening on http://{}", listener.local_addr()?);
    // This gives handlers and the rate limiter the peer's address.
    let app = app.into_make_service_with_connect_info::<SocketAddr>();
    Ok(axum::serve(listener, app).await?)
}
