//! The options, and what happens to a request.

use std::fmt;
use std::sync::Arc;

use onion::http::header::ORIGIN;
use onion::http::{HeaderValue, StatusCode};
use onion::{Description, Flow, HttpService, Middleware, Onion, OnionService, Refusal, Request};

use crate::{ConfigError, check, origins};

type Rule = dyn Fn(&Request) -> bool + Send + Sync;

/// Middleware that refuses writes and WebSocket handshakes from pages on other origins.
#[derive(Clone, Default)]
#[must_use]
pub struct Csrf {
    trusted: Vec<HeaderValue>,
    skip: Option<Arc<Rule>>,
}

impl Csrf {
    /// Trusts the site's own origin alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also trusts pages on these origins, each written like `https://app.shop.example`, or
    /// `capacitor://localhost` for an app in a web view.
    ///
    /// # Errors
    ///
    /// If an entry is not an origin.
    pub fn trusted_origins(
        mut self,
        list: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Self, ConfigError> {
        for origin in list {
            self.trusted.push(origins::parse(origin.as_ref())?);
        }
        Ok(self)
    }

    /// Does not check the requests that `rule` returns true for. Their handlers need a protection
    /// of their own. A second call replaces the first.
    ///
    /// ```
    /// // The identity provider's page posts a signed answer here.
    /// let csrf = onion_csrf::Csrf::new().skip(|request| request.uri().path() == "/login/callback");
    /// ```
    pub fn skip(mut self, rule: impl Fn(&Request) -> bool + Send + Sync + 'static) -> Self {
        self.skip = Some(Arc::new(rule));
        self
    }
}

fn refusal(request: &Request) -> Refusal {
    let refusal = Refusal::forbidden("Pages on other origins may not send this request")
        .with_code("cross_origin_request");
    let headers = request.headers();
    if headers.contains_key(check::FETCH_SITE) {
        refusal
    } else if headers.get(ORIGIN).is_some_and(|origin| origin == "null") {
        refusal.with_cause(
            "the browser hid the page's origin: if the page is yours, serve it over HTTPS, \
             or with the Referrer-Policy same-origin in place of no-referrer",
        )
    } else {
        refusal.with_cause(
            "Origin is not Host: if the page is yours, have the proxy pass Host on, \
             or add the origin to Csrf::trusted_origins",
        )
    }
}

impl Middleware for Csrf {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        if !check::can_act(request) || self.skip.as_ref().is_some_and(|skip| skip(request)) {
            return Ok(Flow::Continue);
        }
        let origin = request.headers().get(ORIGIN);
        let is_trusted = origin.is_some_and(|origin| self.trusted.contains(origin));
        if is_trusted || check::is_own(request).await {
            Ok(Flow::Continue)
        } else {
            Err(refusal(request))
        }
    }

    fn describe(&self) -> Description {
        let when = "A page on another origin sent a write or a WebSocket handshake";
        Description::new("csrf").refusal(StatusCode::FORBIDDEN, when)
    }
}

impl<S: HttpService> tower::Layer<S> for Csrf {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}

impl fmt::Debug for Csrf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Csrf")
            .field("trusted", &self.trusted)
            .finish_non_exhaustive()
    }
}
