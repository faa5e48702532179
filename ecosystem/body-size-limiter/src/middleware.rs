//! The limit, and what happens to a request.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum_core::extract::DefaultBodyLimit;
use http_body::Body as _;
use onion::http::header::{CONTENT_LENGTH, EXPECT};
use onion::http::{StatusCode, Version};
use onion::{
    Body, Description, Flow, HttpService, IntoResponse, Middleware, Onion, OnionService, Refusal,
    Request,
};

use crate::body::Counted;
use crate::linger;

/// Middleware that refuses request bodies over a size.
#[derive(Clone, Debug)]
#[must_use]
pub struct BodySizeLimiter {
    limit: usize,
}

impl BodySizeLimiter {
    /// Accepts bodies of up to and including `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self { limit: bytes }
    }
}

fn too_large(limit: usize) -> Refusal {
    let message = format!("The request body is larger than the limit of {limit} bytes");
    Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message).with_code("body_too_large")
}

fn declared_length(request: &Request) -> Option<u64> {
    request
        .headers()
        .get(CONTENT_LENGTH)?
        .to_str()
        .ok()?
        .parse()
        .ok()
}

impl Middleware for BodySizeLimiter {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        let limit = self.limit;
        let size = request.body().size_hint();
        // Later versions end one stream and leave the connection alone.
        let lingers = request.version() <= Version::HTTP_11;

        if declared_length(request).unwrap_or(0).max(size.lower()) > limit as u64 {
            // A client that waits for `100 Continue` would take a read as the signal to send.
            if lingers && !request.headers().contains_key(EXPECT) {
                linger::discard(mem::take(request.body_mut()));
            }
            return Err(too_large(limit));
        }
        if request.body().is_end_stream() {
            return Ok(Flow::Continue);
        }

        DefaultBodyLimit::max(limit).apply(request);
        if size.upper().is_some_and(|most| most <= limit as u64) {
            return Ok(Flow::Continue);
        }

        let exceeded = Arc::new(AtomicBool::new(false));
        *request.body_mut() = Body::new(Counted {
            body: mem::take(request.body_mut()),
            room: limit,
            lingers,
            exceeded: Arc::clone(&exceeded),
        });
        Ok(Flow::after(move |response| {
            if exceeded.load(Ordering::Relaxed) {
                too_large(limit).into_response()
            } else {
                response
            }
        }))
    }

    fn describe(&self) -> Description {
        let when = format!("The request body is larger than {} bytes", self.limit);
        Description::new("body-size-limiter").refusal(StatusCode::PAYLOAD_TOO_LARGE, when)
    }
}

impl<S: HttpService> tower::Layer<S> for BodySizeLimiter {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}
