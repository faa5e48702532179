//! axum, in two styles: as its documentation advises, and as fast as it can be.

mod inputs;

use std::convert::Infallible;
use std::future::ready;
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU32;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{ConnectInfo, DefaultBodyLimit, Path, Request, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::middleware::{Next, from_fn, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, MethodRouter, get, on, post};
use axum::{Extension, Json, Router};
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use jsonwebtoken::{DecodingKey, Validation};
use tower::layer::layer_fn;
use tower::util::{MapRequestLayer, MapResponseLayer};
use tower::{ServiceBuilder, service_fn};
use tower_http::compression::predicate::SizeAbove;
use tower_http::compression::{CompressionLayer, CompressionLevel};
use tower_http::cors::CorsLayer;
use tower_http::timeout::TimeoutLayer;

use self::inputs::validated;
use crate::table::{Table, in_braces};
use crate::work::{
    BODY_LIMIT, Behaviour, DEADLINE, HELLO, Member, Order, Point, Problem, QUOTA, Row, SECRET,
    Tenant, User, bare, look_at, no_store, row, rows,
};

/// How an axum app is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Middleware is `from_fn`. One plain layer around all routes gives every rejection the app's
    /// format, as our refusal hook does.
    FromFn,
    /// Middleware is plain tower layers, which box no future. Only the fallback and the handlers
    /// use the app's format, which costs a request that succeeds nothing.
    Layers,
}

fn problem(status: StatusCode, title: &str, fields: Vec<(String, String)>) -> Response {
    (status, Json(Problem { title, fields })).into_response()
}

fn reformat(response: Response) -> Response {
    let status = response.status();
    let is_json = |media_type| media_type == "application/json";
    if status.as_u16() < 400 || response.headers().get(CONTENT_TYPE).is_some_and(is_json) {
        return response;
    }
    problem(status, status.canonical_reason().unwrap_or(""), Vec::new())
}

fn looked_at<T>(value: T) -> T {
    look_at(&value);
    value
}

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

fn admit(mut request: Request) -> Result<Request, StatusCode> {
    let member = Member::find(request.method())?;
    request.extensions_mut().insert(member);
    Ok(request)
}

fn admitted(request: Request) -> Request {
    admit(request).unwrap_or_default()
}

async fn guard(request: Request, next: Next) -> Result<Response, StatusCode> {
    Ok(next.run(admit(request)?).await)
}

async fn guarded(Extension(member): Extension<Member>) -> Body {
    look_at(&member);
    bare()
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

fn routes(style: Style) -> Router {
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
    let (three, four) = match style {
        Style::FromFn => {
            let one = from_fn(proceed);
            let three = (one.clone(), one.clone(), one.clone());
            (
                get(hello).layer(three.clone()),
                get(hello).layer((three, one)),
            )
        }
        Style::Layers => {
            let one = MapRequestLayer::new(looked_at::<Request>);
            let three = (one.clone(), one.clone(), one.clone());
            (
                get(hello).layer(three.clone()),
                get(hello).layer((three, one)),
            )
        }
    };
    let guarded = match style {
        Style::FromFn => get(guarded).layer(from_fn(guard)),
        Style::Layers => get(guarded).layer(MapRequestLayer::new(admitted)),
    };
    Router::new()
        .route("/api/guarded", guarded)
        .route("/api/hello", get(hello))
        .route("/api/text", get(async || HELLO))
        .route("/api/one/two/three", three)
        .route("/api/one/two/three/four", four)
        .route("/api/users/{user}/posts/{post}", get(params))
        .route("/api/search", get(inputs::search))
        .route("/api/addresses", post(inputs::address))
        .route("/api/traced", get(inputs::trace))
        .route("/api/orders", post(validated::<Order>))
        .route("/api/orders/batch", post(validated::<Vec<Order>>))
        .route("/api/points", post(validated::<Vec<Point>>))
        .route("/api/rows/{count}", get(listing).layer(six))
        .fallback(miss)
}

/// `with_state` prepares the handlers ahead of requests, as `axum::serve` does.
fn finished(router: Router, style: Style) -> Router {
    match style {
        Style::FromFn => router.layer(MapResponseLayer::new(reformat)).with_state(()),
        Style::Layers => router.with_state(()),
    }
}

/// The same URLs as our tree.
pub fn router(style: Style) -> Router {
    finished(routes(style), style)
}

async fn own(tenant: Tenant) -> Body {
    look_at(&tenant);
    bare()
}

async fn shop(
    Extension(member): Extension<Member>,
    Path(shop): Path<usize>,
    tenant: Tenant,
) -> Json<Row> {
    Json(row(shop, member, &tenant))
}

/// The ordinary routes, with a body limit. Each has all its layers in one call, which is fastest.
pub fn limited(style: Style) -> Router {
    let limit = DefaultBodyLimit::max(BODY_LIMIT);
    let guarded = |route: MethodRouter| match style {
        Style::FromFn => route.layer((limit, from_fn(guard))),
        Style::Layers => route.layer((limit, MapRequestLayer::new(admitted))),
    };
    let router = Router::new()
        .route("/api/own", get(own).layer(limit))
        .route("/api/layered", get(hello).layer((limit, no_store())))
        .route("/api/wrapped", get(hello).layer((limit, from_fn(proceed))))
        .route("/api/guarded/shops/{shop}", guarded(get(shop)))
        .route(
            "/api/guarded/shops/{shop}/orders",
            guarded(post(inputs::whole)),
        );
    finished(router.fallback(miss), style)
}

/// Layers in one `layer` call are boxed once, and so are faster than one call each.
macro_rules! with_layers {
    ($router:expr, $count:expr, $first:expr, $outer:expr, $last:expr) => {{
        let four = || ($outer, $outer, $outer, $outer);
        match $count {
            1 => $router.layer(($first, $last)),
            2 => $router.layer(($first, $outer, $last)),
            3 => $router.layer(($first, $outer, $outer, $last)),
            5 => $router.layer(($first, four(), $last)),
            10 => $router.layer(($first, four(), four(), $outer, $last)),
            other => panic!("{other} is not one of COUNTS"),
        }
    }};
}

/// The routes behind `count` middleware.
pub fn layered(style: Style, behaviour: Behaviour, count: usize) -> Router {
    let router = match style {
        Style::FromFn => behind_functions(routes(style), behaviour, count),
        Style::Layers => behind_layers(routes(style), behaviour, count),
    };
    router.with_state(())
}

fn behind_functions(router: Router, behaviour: Behaviour, count: usize) -> Router {
    let first = MapResponseLayer::new(reformat);
    match behaviour {
        Behaviour::Continue => {
            with_layers!(router, count, first, from_fn(proceed), from_fn(proceed))
        }
        Behaviour::After => with_layers!(router, count, first, from_fn(after), from_fn(after)),
        Behaviour::Early => with_layers!(router, count, first, from_fn(proceed), from_fn(answer)),
    }
}

fn behind_layers(router: Router, behaviour: Behaviour, count: usize) -> Router {
    let proceed = || MapRequestLayer::new(looked_at::<Request>);
    let after = || (proceed(), MapResponseLayer::new(looked_at::<Response>));
    let answer = layer_fn(|_| {
        service_fn(|request: Request| {
            look_at(&request);
            ready(Ok::<_, Infallible>(Response::new(bare())))
        })
    });
    match behaviour {
        Behaviour::Continue => with_layers!(router, count, (), proceed(), proceed()),
        Behaviour::After => with_layers!(router, count, (), after(), after()),
        Behaviour::Early => with_layers!(router, count, (), proceed(), answer),
    }
}

/// What our 404 says.
async fn miss() -> Response {
    problem(
        StatusCode::NOT_FOUND,
        "No route matches this URL",
        Vec::new(),
    )
}

/// A table's routes, with the same JSON for a miss as ours.
pub fn of_table(style: Style, table: &Table) -> Router {
    finished(with_empty_misses(table).fallback(miss), style)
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
