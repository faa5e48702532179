//! The guard that the app has always had.

use axum::extract::{MatchedPath, Request};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

pub const HEADER: &str = "x-api-key";

/// Everything under `/api` needs the key `demo`. The docs are open.
pub async fn require_key(route: MatchedPath, request: Request, next: Next) -> Response {
    let has_key = request
        .headers()
        .get(HEADER)
        .is_some_and(|key| key == "demo");
    if has_key || !route.as_str().starts_with("/api/") {
        next.run(request).await
    } else {
        StatusCode::UNAUTHORIZED.into_response()
    }
}
