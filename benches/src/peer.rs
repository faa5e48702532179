//! axum, written as its documentation advises.

use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU32;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{ConnectInfo, DefaultBodyLimit, Path, Request, State};
use axum::http::StatusCode;
use axum::middleware::{Next, from_fn, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, get, on, post};
use axum::{Extension, Json, Router};
use garde::Validate;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use jsonwebtoken::{DecodingKey, Validation};
use serde::Serialize;
use tower::ServiceBuilder;
use tower_http::compression::predicate::SizeAbove;
use tower_http::compression::{CompressionLayer, CompressionLevel};
use tower_http::cors::CorsLayer;
use tower_http::timeout::TimeoutLayer;

use crate::table::{Table, in_braces};
use crate::work::{
    BODY_LIMIT, Behaviour, DEADLINE, HELLO, Order, QUOTA, Row, SECRET, User, bare, look_at, rows,
};

async fn proceed(request: Request, next: Next) -> Response {
    look_at(&request);
    next.run(request).await
}

async fn after(request: Request, next: Next) -> Response {
    look_at(&request);
    let response = next.run(request).await;
    look_at(&response);
    response
}

async fn answer(request: Request, _: Next) -> Response {
    look_at(&request);
    bare().into_response()
}

async fn hello() -> Body {
    bare()
}

async fn params(Path(ids): Path<(u32, u64)>) -> Body {
    look_at(&ids);
    bare()
}

async fn order(Json(order): Json<Order>) -> Result<Body, StatusCode> {
    order.validate().map_err(|_| StatusCode::BAD_REQUEST)?;
    look_at(&order);
    Ok(bare())
}

async fn listing(Extension(user): Extension<User>, Path(count): Path<usize>) -> Json<Vec<Row>> {
    Json(rows(count, &user))
}

async fn limit(
    State(limiter): State<Arc<DefaultKeyedRateLimiter<IpAddr>>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    request: Request,
    next: Next,
) -> Result<Response, StatusCode> {
    limiter
        .check_key(&peer.ip())
        .map_err(|_| StatusCode::TOO_MANY_REQUESTS)?;
    Ok(next.run(request).await)
}

async fn authenticate(
    State(verifier): State<Arc<(DecodingKey, Validation)>>,
    mut request: Request,
    next: Next,
) -> Result<Response, StatusCode> {
    let header = request.headers().get("authorization");
    let token = header.and_then(|value| value.to_str().ok()?.strip_prefix("Bearer "));
    let verified =
        token.and_then(|token| jsonwebtoken::decode::<User>(token, &verifier.0, &verifier.1).ok());
    request
        .extensions_mut()
        .insert(verified.ok_or(StatusCode::UNAUTHORIZED)?.claims);
    Ok(next.run(request).await)
}

fn routes() -> Router {
    let quota = Quota::per_second(const { NonZeroU32::new(QUOTA).unwrap() });
    let limiter: DefaultKeyedRateLimiter<IpAddr> = RateLimiter::keyed(quota);
    let key = DecodingKey::from_secret(SECRET).expect("the secret should be long enough");
    let verifier = (key, Validation::default());
    // The threshold and the level are those that our compression has by default.
    let compression = CompressionLayer::new().quality(CompressionLevel::Precise(4));
    let six = ServiceBuilder::new()
        .layer(CorsLayer::permissive())
        .layer(compression.compress_when(SizeAbove::new(1024)))
        .layer(from_fn_with_state(Arc::new(limiter), limit))
        .layer(TimeoutLayer::with_status_code(
            StatusCode::GATEWAY_TIMEOUT,
            DEADLINE,
        ))
        .layer(from_fn_with_state(Arc::new(verifier), authenticate))
        .layer(DefaultBodyLimit::max(BODY_LIMIT));
    let three = ServiceBuilder::new()
        .layer(from_fn(proceed))
        .layer(from_fn(proceed))
        .layer(from_fn(proceed));
    Router::new()
        .route("/api/hello", get(hello))
        .route("/api/text", get(async || HELLO))
        .route("/api/one/two/three", get(hello).layer(three))
        .route("/api/users/{user}/posts/{post}", get(params))
        .route("/api/orders", post(order))
        .route("/api/rows/{count}", get(listing).layer(six))
}

/// The same URLs as our tree. `with_state` prepares the handlers ahead of requests, as
/// `axum::serve` does.
pub fn router() -> Router {
    routes().with_state(())
}

/// Layers in one `ServiceBuilder` are boxed once, and so are faster than one `layer` call each.
macro_rules! with_layers {
    ($router:expr, $count:expr, $outer:ident, $last:ident) => {{
        let one = || ServiceBuilder::new().layer(from_fn($outer));
        let two = || one().layer(from_fn($outer));
        let four = || two().layer(two());
        match $count {
            1 => $router.layer(from_fn($last)),
            2 => $router.layer(one().layer(from_fn($last))),
            3 => $router.layer(two().layer(from_fn($last))),
            5 => $router.layer(four().layer(from_fn($last))),
            10 => $router.layer(four().layer(four()).layer(one()).layer(from_fn($last))),
            other => panic!("{other} is not one of COUNTS"),
        }
    }};
}

/// The routes behind `count` functions.
pub fn layered(behaviour: Behaviour, count: usize) -> Router {
    let router = match behaviour {
        Behaviour::Continue => with_layers!(routes(), count, proceed, proceed),
        Behaviour::After => with_layers!(routes(), count, after, after),
        Behaviour::Early => with_layers!(routes(), count, proceed, answer),
    };
    router.with_state(())
}

/// What our 404 says.
async fn miss() -> (StatusCode, Json<impl Serialize>) {
    #[derive(Serialize)]
    struct Miss {
        error: &'static str,
        message: &'static str,
    }
    let (error, message) = ("Not Found", "No route matches this URL");
    (StatusCode::NOT_FOUND, Json(Miss { error, message }))
}

/// A table's routes, with the same JSON for a miss as ours.
pub fn of_table(table: &Table) -> Router {
    with_empty_misses(table).fallback(miss).with_state(())
}

/// A table's routes, with axum's own 404, which has no body.
pub fn with_empty_misses(table: &Table) -> Router {
    let router = table
        .operations
        .iter()
        .fold(Router::new(), |router, (method, path)| {
            let filter =
                MethodFilter::try_from(method.clone()).expect("the method should be a usual one");
            router.route(&in_braces(path), on(filter, hello))
        });
    router.with_state(())
}
