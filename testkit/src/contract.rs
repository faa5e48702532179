//! What holds for every middleware crate.

use std::sync::{Arc, Mutex};

use axum::routing::Route;
use hyper_util::rt::TokioIo;
use onion::http::StatusCode;
use onion::{IntoMiddleware, IntoResponse, Onion, OnionService, Request, Response};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tower::buffer::Buffer;
use tower::limit::ConcurrencyLimit;
use tower::util::BoxCloneSyncService;
use tower::{BoxError, Layer, ServiceExt};

use crate::{Connection, Reply, behind, get, serve, stream};

type Inner = BoxCloneSyncService<Request, Response, BoxError>;

/// Checks that `middleware` is called `name`, respects readiness both as a layer and in an onion,
/// and lets an upgraded connection and an event stream through. `headers` get a request past it.
pub async fn check_contract<M, Kind>(middleware: M, name: &str, headers: &[(&str, &str)])
where
    M: IntoMiddleware<Kind> + Clone + Send + Sync + 'static,
    M: Layer<Route, Service = OnionService> + Layer<Inner, Service = OnionService>,
{
    let onion = Onion::new().with(middleware.clone());
    assert_eq!(onion.descriptions()[0].name(), name);

    for inner in services_with_back_pressure() {
        answers_twice(middleware.layer(inner.clone()), headers).await;
        answers_twice(onion.service(inner), headers).await;
    }

    let lines = headers
        .iter()
        .map(|(name, value)| format!("{name}: {value}\r\n"));
    let head = format!(
        "GET / HTTP/1.1\r\nhost: test\r\n{}",
        String::from_iter(lines)
    );
    passes_an_upgrade(middleware.clone(), &head).await;
    passes_events_one_by_one(middleware, &head).await;
}

/// Each of these panics if it is called on another instance than the one that was readied.
fn services_with_back_pressure() -> [Inner; 2] {
    let hello = tower::service_fn(async |_: Request| Ok::<_, BoxError>("hello".into_response()));
    [
        Inner::new(Buffer::new(hello, 1)),
        Inner::new(ConcurrencyLimit::new(hello, 1)),
    ]
}

async fn answers_twice(mut service: OnionService, headers: &[(&str, &str)]) {
    for _ in 0..2 {
        let mut call = get("/").peer("192.0.2.1");
        for (name, value) in headers {
            call = call.header(name, value);
        }
        let response = (&mut service).oneshot(call.build()).await.unwrap();
        assert_eq!(Reply::read(response).await.text(), "hello");
    }
}

async fn passes_an_upgrade<L>(layer: L, head: &str)
where
    L: Layer<Route, Service = OnionService> + Clone + Send + Sync + 'static,
{
    let app = behind(layer, async |request: Request| {
        tokio::spawn(async {
            let mut socket = TokioIo::new(hyper::upgrade::on(request).await.unwrap());
            let byte = socket.read_u8().await.unwrap();
            socket.write_u8(byte.to_ascii_uppercase()).await.unwrap();
        });
        let headers = [("connection", "upgrade"), ("upgrade", "websocket")];
        (StatusCode::SWITCHING_PROTOCOLS, headers)
    });
    let mut connection = Connection::open(serve(app).await).await;
    let request = format!("{head}connection: upgrade\r\nupgrade: websocket\r\n\r\n");
    connection.write(request).await;
    let response = connection.read_until("\r\n\r\n").await;
    assert!(response.starts_with("HTTP/1.1 101"), "{response}");
    assert!(!response.contains("content-encoding"), "{response}");
    connection.write("x").await;
    assert_eq!(connection.read_until("X").await, "X");
}

async fn passes_events_one_by_one<L>(layer: L, head: &str)
where
    L: Layer<Route, Service = OnionService> + Clone + Send + Sync + 'static,
{
    let (mut events, body) = stream();
    let body = Arc::new(Mutex::new(Some(body)));
    let app = behind(layer, async move || {
        let body = body.lock().unwrap().take().unwrap();
        ([("content-type", "text/event-stream")], body)
    });
    let mut connection = Connection::open(serve(app).await).await;
    connection.write(format!("{head}\r\n")).await;
    let response = connection.read_until("\r\n\r\n").await;
    assert!(response.starts_with("HTTP/1.1 200"), "{response}");
    for event in ["data: one\n\n", "data: two\n\n"] {
        events.send_data(event.into()).await.unwrap();
        connection.read_until(event).await;
    }
}
