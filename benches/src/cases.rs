//! Each piece of work, with both routers and the requests to send them.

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

use crate::table::Table;
use crate::work::{Behaviour, COUNTS, ORDER, SECRET, User};
use crate::{ours, peer};

/// A request that can be sent again and again.
#[derive(Debug)]
pub struct Probe {
    head: Parts,
    body: &'static str,
}

impl Probe {
    /// A request with no headers and no body.
    pub fn new(method: Method, path: &str) -> Self {
        let (mut head, ()) = Request::default().map(drop).into_parts();
        head.method = method;
        head.uri = Uri::from_static(path.to_owned().leak());
        Self { head, body: "" }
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
        Request::from_parts(self.head.clone(), body)
    }
}

/// Either side's router.
pub trait Router: Service<Request, Response = Response, Error = Infallible> {}

impl<S: Service<Request, Response = Response, Error = Infallible>> Router for S {}

/// Sends `request` and reads the response to its end. Gives the status and the body's length.
///
/// Nothing here ever waits, so no executor is needed, and none is measured.
#[inline]
pub fn send(router: &mut impl Router, request: Request) -> (StatusCode, usize) {
    let context = &mut Context::from_waker(Waker::noop());
    let Poll::Ready(Ok(response)) = &mut pin!(router.call(request)).poll(context) else {
        panic!("the router should answer at once");
    };
    let mut length = 0;
    while let Poll::Ready(Some(Ok(frame))) = Pin::new(response.body_mut()).poll_frame(context) {
        length += frame.data_ref().map_or(0, Bytes::len);
    }
    (response.status(), length)
}

/// One piece of work.
#[derive(Debug)]
pub struct Case {
    /// Such as `continue-3`.
    pub name: String,
    /// Our router.
    pub ours: FsRouter,
    /// axum's.
    pub axum: axum::Router,
    /// The requests, to be sent in turn.
    pub probes: Vec<Probe>,
}

impl Case {
    /// Panics unless both routers give every request the `expected` status.
    fn new(
        name: impl Into<String>,
        routers: (FsRouter, axum::Router),
        probes: Vec<Probe>,
        expected: u16,
    ) -> Self {
        let (name, (mut ours, mut axum)) = (name.into(), routers);
        for probe in &probes {
            let statuses = [
                send(&mut ours, probe.request()).0,
                send(&mut axum, probe.request()).0,
            ];
            assert_eq!(statuses, [expected; 2], "{name}: {probe:?}");
        }
        Self {
            name,
            ours,
            axum,
            probes,
        }
    }
}

/// Every case. The timeouts need a tokio runtime to have been entered.
pub fn all() -> Vec<Case> {
    let get = |path: &str| Probe::new(Method::GET, path);
    let plain =
        |name: &str, probe| Case::new(name, (ours::router(), peer::router()), vec![probe], 200);
    let mut cases = vec![
        plain("static", get("/api/hello")),
        plain("text", get("/api/text")),
    ];

    for (name, behaviour) in [
        ("continue", Behaviour::Continue),
        ("after", Behaviour::After),
        ("early", Behaviour::Early),
    ] {
        for count in COUNTS {
            let routers = (
                ours::layered(behaviour, count),
                peer::layered(behaviour, count),
            );
            cases.push(Case::new(
                format!("{name}-{count}"),
                routers,
                vec![get("/api/hello")],
                200,
            ));
        }
    }
    cases.push(plain("folders-3", get("/api/one/two/three")));
    cases.push(plain("params", get("/api/users/4821/posts/1700000000")));
    let mut order =
        Probe::new(Method::POST, "/api/orders").header("content-type", "application/json");
    order.body = ORDER;
    cases.push(plain("json", order));
    for (name, rows) in [("six-small", 1), ("six-gzip", 25)] {
        cases.push(plain(
            name,
            from_a_browser(get(&format!("/api/rows/{rows}"))),
        ));
    }

    for (size, table) in Table::all() {
        for (kind, requests, axum, status) in [
            ("hits", table.hits(), peer::of_table(&table), 200),
            ("misses", table.misses(), peer::of_table(&table), 404),
            (
                "misses-empty",
                table.misses(),
                peer::with_empty_misses(&table),
                404,
            ),
        ] {
            let probes = requests
                .into_iter()
                .map(|(method, path)| Probe::new(method, &path));
            let routers = (ours::of_table(&table), axum);
            cases.push(Case::new(
                format!("table-{size}-{kind}"),
                routers,
                probes.collect(),
                status,
            ));
        }
    }
    cases
}

fn from_a_browser(mut probe: Probe) -> Probe {
    let signer = JwtAuth::hs256(SECRET).expect("the secret should be long enough");
    let token = signer.sign(&User { sub: "ann".into() }, Duration::from_secs(86_400));
    probe
        .head
        .extensions
        .insert(ConnectInfo(SocketAddr::from(([127, 0, 0, 1], 49152))));
    probe
        .header(
            "authorization",
            &format!("Bearer {}", token.expect("the claims should serialize")),
        )
        .header("origin", "https://shop.example")
        .header("accept-encoding", "gzip")
}
