//! A test's request.

use std::net::SocketAddr;
use std::pin::Pin;

use axum::extract::ConnectInfo;
use cookie::Cookie;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE, COOKIE};
use http::{HeaderValue, Method};
use http_body::Body as _;
use onion::{Body, Request, Response};
use serde::Serialize;

use super::{TestClient, TestResponse};

/// A request of a [`TestClient`]. Await it to send it and read the whole response.
#[derive(Debug)]
#[must_use = "a request is sent when it is awaited"]
pub struct TestRequest {
    client: TestClient,
    head: http::request::Builder,
    body: Body,
    cookies: Vec<Cookie<'static>>,
    /// The body's own, for a request that is given no `Content-Type`.
    media_type: Option<&'static str>,
}

impl TestRequest {
    pub(super) fn new(client: TestClient, method: Method, uri: &str) -> Self {
        let cookies = client.jar().iter().cloned().collect();
        let request = Self {
            client,
            head: http::Request::builder().method(method).uri(uri),
            body: Body::empty(),
            cookies,
            media_type: None,
        };
        request.peer(([127, 0, 0, 1], 49152))
    }

    /// Adds a header.
    pub fn header(mut self, name: impl AsRef<str>, value: impl AsRef<[u8]>) -> Self {
        self.head = self.head.header(name.as_ref(), value.as_ref());
        self
    }

    /// Adds a cookie, percent-encoded, in place of one by that name which the client remembers.
    pub fn cookie(mut self, name: &str, value: &str) -> Self {
        let encoded = Cookie::new(name, value).encoded().to_string();
        let (name, value) = encoded.split_once('=').unwrap_or_default();
        self.cookies.retain(|cookie| cookie.name() != name);
        self.cookies
            .push(Cookie::new(name.to_owned(), value.to_owned()));
        self
    }

    /// Sets the address that the request comes from: 127.0.0.1.
    pub fn peer(mut self, address: impl Into<SocketAddr>) -> Self {
        self.head = self.head.extension(ConnectInfo(address.into()));
        self
    }

    /// Sets the body, and no `Content-Type`.
    pub fn body(mut self, body: impl Into<Body>) -> Self {
        self.body = body.into();
        self
    }

    /// Sends `value` as JSON.
    #[track_caller]
    pub fn json(self, value: &impl Serialize) -> Self {
        let json = serde_json::to_vec(value).expect("the value should serialize as JSON");
        self.typed("application/json").body(json)
    }

    /// Sends names and values as a URL-encoded form.
    pub fn form(self, pairs: &[(&str, &str)]) -> Self {
        let form = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(pairs)
            .finish();
        self.typed("application/x-www-form-urlencoded").body(form)
    }

    fn typed(mut self, media_type: &'static str) -> Self {
        self.media_type = Some(media_type);
        self
    }

    /// Sends the request and leaves the body unread, for a stream that does not end.
    pub async fn stream(self) -> Response {
        let client = self.client.clone();
        let Ok(response) = client
            .router
            .dispatcher()
            .dispatch(self.finish(), None)
            .await;
        client.remember(response.headers());
        response
    }

    pub(super) fn finish(mut self) -> Request {
        let cookies = self
            .cookies
            .iter()
            .map(|cookie| cookie.stripped().to_string());
        let cookies = cookies.collect::<Vec<_>>().join("; ");
        if !cookies.is_empty() {
            self.head = self.head.header(COOKIE, cookies);
        }
        let mut request = self
            .head
            .body(self.body)
            .expect("the URI and headers should be valid");
        if let Some(media_type) = self.media_type.map(HeaderValue::from_static) {
            let headers = request.headers_mut();
            headers.entry(CONTENT_TYPE).or_insert(media_type);
        }
        if let Some(length @ 1..) = request.body().size_hint().exact() {
            request
                .headers_mut()
                .entry(CONTENT_LENGTH)
                .or_insert(length.into());
        }
        let router = &self.client.router.0;
        let middleware = &router.middleware[router.dispatcher.table.find(&request).0];
        self.client
            .stand_ins
            .apply(std::slice::from_ref(middleware), &mut request);
        request
    }
}

impl IntoFuture for TestRequest {
    type Output = TestResponse;
    type IntoFuture = Pin<Box<dyn Future<Output = TestResponse> + Send>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async { TestResponse::read(self.stream().await).await })
    }
}
