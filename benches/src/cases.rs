//! Each piece of work, with each router and the requests to send them.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use fs_router::http::{Uri, request::Parts};
use fs_router::prelude::*;
use http_body::Body as _;
use onion_jwt_auth::JwtAuth;
use tower::Service;

use crate::floor::{self, Floor};
use crate::peer::Style;
use crate::shop::ORDERS_IN_BATCH;
use crate::table::Table;
use crate::work::{ADDRESS, Behaviour, COUNTS, ORDER, SEARCH, SECRET, User, list};
use crate::{ours, peer};

/// A request that can be sent again and again.
#[derive(Debug)]
pub struct Probe {
    head: Parts,
    body: &'static str,
}

impl Probe {
    /// A request with no headers and no body. It has a peer address, as one from a server does.
    pub fn new(method: Method, path: &str) -> Self {
        let (mut head, ()) = Request::default().map(drop).into_parts();
        head.method = method;
        head.uri = Uri::from_static(path.to_owned().leak());
        let peer = SocketAddr::from(([127, 0, 0, 1], 49152));
        head.extensions.insert(ConnectInfo(peer));
        Self { head, body: "" }
    }

    /// A POST of JSON.
    pub fn json(path: &str, body: impl Into<String>) -> Self {
        let mut probe = Self::new(Method::POST, path).header("content-type", "application/json");
        probe.body = body.into().leak();
        probe
    }

    /// How many to make at once: enough to hide the clock, and few enough to stay in the cache.
    pub fn batch(&self) -> usize {
        if self.body.len() < 1000 { 64 } else { 1 }
    }

    /// The request's body.
    pub fn body(&self) -> &'static str {
        self.body
    }

    fn header(mut self, name: &'static str, value: &str) -> Self {
        self.head
            .headers
            .insert(name, HeaderValue::from_static(value.to_owned().leak()));
        self
    }

    /// A fresh copy of the request.
    pub fn request(&self) -> Request {
        let body = if self.body.is_empty() {
            Body::empty()
        } else {
            self.body.into()
        };
        let mut head = self.head.clone();
        // Filled one by one, as `Request::builder` does. A clone has no room for one more header.
        head.headers = HeaderMap::new();
        for (name, value) in &self.head.headers {
            head.headers.append(name, value.clone());
        }
        Request::from_parts(head, body)
    }
}

/// Either side's router.
pub trait Router: Service<Request, Response = Response, Error = Infallible> {}

impl<S: Service<Request, Response = Response, Error = Infallible>> Router for S {}

/// Sends `request` and reads the response to its end. Gives the status and the body's length.
///
/// Nothing here waits for anything, though a large body gives way once. So no executor is measured.
#[inline]
pub fn send(router: &mut impl Router, request: Request) -> (StatusCode, usize) {
    let context = &mut Context::from_waker(Waker::noop());
    let mut answer = pin!(router.call(request));
    let mut outcome = answer.as_mut().poll(context);
    while outcome.is_pending() {
        outcome = answer.as_mut().poll(context);
    }
    let Poll::Ready(Ok(response)) = &mut outcome else {
        unreachable!("it is ready, and cannot fail");
    };
    let mut length = 0;
    while let Poll::Ready(Some(Ok(frame))) = Pin::new(response.body_mut()).poll_frame(context) {
        length += frame.data_ref().map_or(0, Bytes::len);
    }
    (response.status(), length)
}

/// One piece of work.
#[derive(Debug)]
pub struct Case<Ours = FsRouter> {
    /// Such as `continue-3`.
    pub name: String,
    /// Our router.
    pub ours: Ours,
    /// axum's, in [`Style::FromFn`].
    pub axum: axum::Router,
    /// axum's, in [`Style::Layers`].
    pub axum_layers: axum::Router,
    /// The same work with no framework, where that has been written.
    pub floor: Option<Floor>,
    /// The requests, to be sent in turn.
    pub probes: Vec<Probe>,
}

impl<Ours: Router> Case<Ours> {
    /// Panics unless every router gives every request the `expected` status.
    fn new(
        name: impl Into<String>,
        ours: Ours,
        axum: impl Fn(Style) -> axum::Router,
        probes: Vec<Probe>,
        expected: u16,
    ) -> Self {
        let mut case = Self {
            name: name.into(),
            ours,
            axum: axum(Style::FromFn),
            axum_layers: axum(Style::Layers),
            floor: None,
            probes,
        };
        for probe in &case.probes {
            let statuses = [
                send(&mut case.ours, probe.request()).0,
                send(&mut case.axum, probe.request()).0,
                send(&mut case.axum_layers, probe.request()).0,
            ];
            assert_eq!(statuses, [expected; 3], "{}: {:?}", case.name, probe.head);
        }
        case
    }
}

impl Case {
    fn of_tree(name: impl Into<String>, probe: Probe, expected: u16) -> Self {
        Self::new(name, ours::router(), peer::router, vec![probe], expected)
    }
}

/// The sizes of the lists that show how validation scales. Each is ten times the one before.
pub const LIST_SIZES: [(&str, usize); 3] = [("10k", 10_000), ("100k", 100_000), ("1m", 1_000_000)];

/// Every case. The timeouts need a tokio runtime to have been entered.
pub fn all() -> Vec<Case> {
    [ordinary(), routing(), inputs(), bodies(), tables()]
        .into_iter()
        .flatten()
        .collect()
}

/// The requests of the routes that have a guard, a parameter and JSON.
pub fn shop_probes() -> [(&'static str, Probe); 4] {
    let shop = "/api/guarded/shops/4821";
    let batch = format!("[{}]", [ORDER; ORDERS_IN_BATCH].join(","));
    [
        ("route", Probe::new(Method::GET, shop)),
        (
            "whole",
            Probe::json(&format!("{shop}/orders?{SEARCH}"), ORDER),
        ),
        (
            "whole-3k",
            Probe::json(&format!("{shop}/orders/batch?{SEARCH}"), batch),
        ),
        ("list", Probe::new(Method::GET, &format!("{shop}/products"))),
    ]
    .map(|(name, probe)| (name, probe.header("x-tenant", "acme")))
}

/// Routes as apps write them.
pub fn ordinary() -> Vec<Case> {
    let with_floor = shop_probes().map(|(name, probe)| {
        let (mut case, mut floor) = (
            Case::of_tree(format!("ordinary-{name}"), probe, 200),
            floor::service(),
        );
        let request = || case.probes[0].request();
        assert_eq!(
            send(&mut floor, request()),
            send(&mut case.ours, request()),
            "{name}"
        );
        case.floor = Some(floor);
        case
    });
    let small = [
        ("extractor", "/api/own"),
        ("layer", "/api/layered"),
        ("next", "/api/wrapped"),
    ]
    .map(|(name, path)| {
        let probe = Probe::new(Method::GET, path).header("x-tenant", "acme");
        Case::of_tree(format!("ordinary-{name}"), probe, 200)
    });
    with_floor.into_iter().chain(small).collect()
}

/// The tree as routes of an axum app.
pub fn hosted() -> Vec<Case<axum::Router>> {
    let others = [
        ("folders", "/api/one/two/three"),
        ("service", "/api/old/hello"),
        ("suffix", "/api/reports/17.json"),
    ];
    let others = others.map(|(name, path)| (name, Probe::new(Method::GET, path)));
    let cases = shop_probes()
        .into_iter()
        .take(2)
        .chain(others)
        .map(|(name, probe)| {
            let ours = ours::hosted(ours::builder());
            Case::new(
                format!("hosted-{name}"),
                ours,
                peer::router,
                vec![probe],
                200,
            )
        });
    cases.collect()
}

fn inputs() -> Vec<Case> {
    let form = Probe::json("/api/addresses", ADDRESS);
    let form = form.header("content-type", "application/x-www-form-urlencoded");
    let headers = Probe::new(Method::GET, "/api/traced")
        .header("x-request-id", "4f1c2a9be07d4c55")
        .header("x-attempt", "2")
        .header("x-dry-run", "true");
    vec![
        Case::of_tree(
            "input-query",
            Probe::new(Method::GET, &format!("/api/search?{SEARCH}")),
            200,
        ),
        Case::of_tree("input-form", form, 200),
        Case::of_tree("input-headers", headers, 200),
    ]
}

/// The cases of routing and middleware.
pub fn routing() -> Vec<Case> {
    let get = |path: &str| Probe::new(Method::GET, path);
    let mut cases = vec![
        Case::of_tree("static", get("/api/hello"), 200),
        Case::of_tree("text", get("/api/text"), 200),
    ];
    for (name, behaviour) in [
        ("continue", Behaviour::Continue),
        ("after", Behaviour::After),
        ("early", Behaviour::Early),
    ] {
        cases.extend(COUNTS.map(|count| {
            Case::new(
                format!("{name}-{count}"),
                ours::layered(behaviour, count),
                |style| peer::layered(style, behaviour, count),
                vec![get("/api/hello")],
                200,
            )
        }));
    }
    for (name, probe) in [
        ("guard", get("/api/guarded")),
        ("folders-3", get("/api/one/two/three")),
        ("folders-4", get("/api/one/two/three/four")),
        ("params", get("/api/users/4821/posts/1700000000")),
        ("six-small", from_a_browser(get("/api/rows/1"))),
        ("six-gzip", from_a_browser(get("/api/rows/25"))),
    ] {
        cases.push(Case::of_tree(name, probe, 200));
    }
    cases
}

fn bodies() -> Vec<Case> {
    let mut cases = vec![Case::of_tree(
        "json",
        Probe::json("/api/orders", ORDER),
        200,
    )];
    let invalid = &*ORDER.replace(r#""quantity":3"#, r#""quantity":0"#);
    for (kind, item, last, status) in [
        ("valid", ORDER, ORDER, 200),
        ("last-invalid", ORDER, invalid, 400),
        ("all-invalid", invalid, invalid, 400),
    ] {
        cases.extend(LIST_SIZES.map(|(size, length)| {
            let probe = Probe::json("/api/orders/batch", list(length, item, last));
            Case::of_tree(format!("json-{kind}-{size}"), probe, status)
        }));
    }
    cases
}

fn tables() -> Vec<Case> {
    let mut cases = Vec::new();
    for (size, table) in Table::all() {
        let with_json: &dyn Fn(Style) -> axum::Router = &|_| peer::of_table(&table);
        let with_nothing = &|_| peer::with_empty_misses(&table);
        for (kind, requests, axum, status) in [
            ("hits", table.hits(), with_json, 200),
            ("misses", table.misses(), with_json, 404),
            ("misses-empty", table.misses(), with_nothing, 404),
        ] {
            let probes = requests
                .into_iter()
                .map(|(method, path)| Probe::new(method, &path));
            let (name, ours) = (format!("table-{size}-{kind}"), ours::of_table(&table));
            cases.push(Case::new(name, ours, axum, probes.collect(), status));
        }
    }
    cases
}

fn from_a_browser(probe: Probe) -> Probe {
    let signer = JwtAuth::hs256(SECRET).expect("the secret should be long enough");
    let token = signer.sign(&User { sub: "ann".into() }, Duration::from_secs(86_400));
    probe
        .header(
            "authorization",
            &format!("Bearer {}", token.expect("the claims should serialize")),
        )
        .header("origin", "https://shop.example")
        .header("accept-encoding", "gzip")
}
