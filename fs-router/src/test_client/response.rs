//! A test's response.

use bytes::Bytes;
use http::response::Parts;
use http::{HeaderMap, StatusCode};
use http_body_util::BodyExt;
use onion::{Refusal, Response};
use percent_encoding::percent_decode_str;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// A response that a [`TestClient`](crate::TestClient) has read to its end.
#[derive(Debug)]
pub struct TestResponse {
    head: Parts,
    body: Bytes,
}

impl TestResponse {
    pub(super) async fn read(response: Response) -> Self {
        let (head, body) = response.into_parts();
        let body = body
            .collect()
            .await
            .expect("the body should arrive whole")
            .to_bytes();
        Self { head, body }
    }

    /// The status.
    pub fn status(&self) -> StatusCode {
        self.head.status
    }

    /// All headers.
    pub fn headers(&self) -> &HeaderMap {
        &self.head.headers
    }

    /// The first value of a header, if it is text.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers().get(name)?.to_str().ok()
    }

    /// The value that the response gives a cookie, percent-decoded.
    pub fn cookie(&self, name: &str) -> Option<String> {
        let decode = |text| percent_decode_str(text).decode_utf8_lossy();
        let cookies: Vec<_> = super::cookies_set_by(self.headers()).collect();
        let last = cookies
            .iter()
            .rfind(|cookie| decode(cookie.name()) == name)?;
        Some(decode(last.value()).into_owned())
    }

    /// The refusal that the response came from, with the cause that a client never sees.
    pub fn refusal(&self) -> Option<&Refusal> {
        self.head.extensions.get()
    }

    /// The body.
    pub fn bytes(&self) -> &[u8] {
        &self.body
    }

    /// The body as text. Panics unless it is UTF-8.
    #[track_caller]
    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.body).expect("the body should be UTF-8")
    }

    /// The body as JSON. Panics unless it is a `T`.
    #[track_caller]
    pub fn json<T: DeserializeOwned>(&self) -> T {
        match serde_json::from_slice(&self.body) {
            Ok(value) => value,
            Err(error) => panic!(
                "the body is not the expected JSON ({error}): {}",
                self.summary()
            ),
        }
    }

    /// Panics, showing the body and any cause, unless the status is `expected`.
    #[track_caller]
    pub fn assert_status(&self, expected: impl TryInto<StatusCode>) -> &Self {
        let Ok(expected) = expected.try_into() else {
            panic!("the expected status is not between 100 and 999");
        };
        assert!(
            self.status() == expected,
            "expected {expected}, got {}",
            self.summary()
        );
        self
    }

    /// Panics unless the body is this JSON.
    #[track_caller]
    pub fn assert_json(&self, expected: Value) -> &Self {
        assert_eq!(self.json::<Value>(), expected);
        self
    }

    fn summary(&self) -> String {
        let cause = self.refusal().and_then(Refusal::cause);
        let cause = cause
            .map(|cause| format!(" (cause: {cause})"))
            .unwrap_or_default();
        format!(
            "{}: {}{cause}",
            self.status(),
            String::from_utf8_lossy(&self.body)
        )
    }
}
