//! One request and its answer, without a socket.

use std::net::SocketAddr;

use axum::Router;
use axum::extract::ConnectInfo;
use axum::handler::Handler;
use axum::routing::Route;
use bytes::Bytes;
use http_body_util::BodyExt;
use http_body_util::channel::{Channel, Sender};
use hyper_util::rt::TokioIo;
use onion::http::{HeaderMap, StatusCode, request::Builder};
use onion::{Body, OnionService, Refusal, Request, Response};
use tokio::net::TcpStream;
use tower::{BoxError, Layer, ServiceExt};

/// A plain axum app that answers every request with `handler`, behind `layer`.
pub fn behind<L, T: 'static>(layer: L, handler: impl Handler<T, ()>) -> Router
where
    L: Layer<Route, Service = OnionService> + Clone + Send + Sync + 'static,
{
    Router::new().fallback(handler).layer(layer)
}

/// A body of unknown length, and the end that feeds it.
pub fn stream() -> (Sender<Bytes, BoxError>, Body) {
    let (sender, body) = Channel::new(16);
    (sender, Body::new(body))
}

/// The next piece of `body`.
pub async fn next_chunk(body: &mut Body) -> Bytes {
    body.frame().await.unwrap().unwrap().into_data().unwrap()
}

/// Starts a GET request.
pub fn get(uri: &str) -> Call {
    request("GET", uri)
}

/// Starts a request.
pub fn request(method: &str, uri: &str) -> Call {
    Call {
        head: Builder::new().method(method).uri(uri),
        body: Body::empty(),
    }
}

/// A request under construction.
#[derive(Debug)]
#[must_use]
pub struct Call {
    head: Builder,
    body: Body,
}

impl Call {
    /// Adds a header line.
    pub fn header(mut self, name: &str, value: impl AsRef<[u8]>) -> Self {
        self.head = self.head.header(name, value.as_ref());
        self
    }

    /// Adds an extension.
    pub fn extension(mut self, value: impl Clone + Send + Sync + 'static) -> Self {
        self.head = self.head.extension(value);
        self
    }

    /// Sets the peer's IP address.
    pub fn peer(self, address: &str) -> Self {
        self.extension(ConnectInfo(SocketAddr::new(address.parse().unwrap(), 5000)))
    }

    /// Sets the body.
    pub fn body(mut self, body: impl Into<Body>) -> Self {
        self.body = body.into();
        self
    }

    /// The finished request.
    pub fn build(self) -> Request {
        self.head.body(self.body).unwrap()
    }

    /// Sends the request, and leaves the response's body unread.
    pub async fn open(self, app: &Router) -> Response {
        app.clone().oneshot(self.build()).await.unwrap()
    }

    /// Sends the request, and reads the whole response.
    pub async fn send(self, app: &Router) -> Reply {
        Reply::read(self.open(app).await).await
    }

    /// Sends the request on a new HTTP/1.1 connection, and leaves the body unread.
    pub async fn open_at(self, address: SocketAddr) -> Response {
        let stream = TokioIo::new(TcpStream::connect(address).await.unwrap());
        let (mut sender, connection) = hyper::client::conn::http1::handshake(stream).await.unwrap();
        tokio::spawn(connection.with_upgrades());
        let mut request = self.build();
        let host = address.to_string().try_into().unwrap();
        request.headers_mut().entry("host").or_insert(host);
        sender.send_request(request).await.unwrap().map(Body::new)
    }

    /// Sends the request on a new HTTP/1.1 connection, and reads the whole response.
    pub async fn send_to(self, address: SocketAddr) -> Reply {
        Reply::read(self.open_at(address).await).await
    }
}

/// A response that has been read to its end.
#[derive(Debug)]
pub struct Reply {
    /// The status.
    pub status: StatusCode,
    /// The headers.
    pub headers: HeaderMap,
    /// The body.
    pub body: Bytes,
    /// The refusal behind the response, if it is one.
    pub refusal: Option<Refusal>,
}

impl Reply {
    /// Reads `response`.
    pub async fn read(response: Response) -> Self {
        let (mut head, body) = response.into_parts();
        Self {
            status: head.status,
            headers: head.headers,
            body: body.collect().await.unwrap().to_bytes(),
            refusal: head.extensions.remove(),
        }
    }

    /// The value of a header that appears at most once.
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut lines = self.headers.get_all(name).iter();
        let first = lines.next()?;
        assert_eq!(lines.next(), None, "{name} appears twice");
        Some(first.to_str().unwrap())
    }

    /// The body as text.
    pub fn text(&self) -> &str {
        str::from_utf8(&self.body).unwrap()
    }

    /// The status and the refusal's code, which is empty if there was no refusal.
    pub fn outcome(&self) -> (u16, &str) {
        let code = self.refusal.as_ref().map_or("", Refusal::code);
        (self.status.as_u16(), code)
    }

    /// What the log is told of the refusal.
    pub fn cause(&self) -> String {
        self.refusal.as_ref().unwrap().cause().unwrap().to_string()
    }
}
