//! The options, and what happens to a request.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use hmac::Mac;
use onion::http::StatusCode;
use onion::{
    Credential, Description, Flow, HttpService, Middleware, Onion, OnionService, Refusal, Request,
    SecurityScheme,
};
use tokio::sync::Semaphore;

use crate::scheme::{Key, Scheme};
use crate::{ConfigError, body};

/// Middleware that admits only requests whose body the sender has signed.
#[derive(Clone)]
#[must_use]
pub struct Webhook {
    scheme: Scheme,
    keys: Vec<Key>,
    tolerance: Duration,
    max_body: usize,
    room: Arc<Semaphore>,
}

impl Webhook {
    /// For a sender that follows [Standard Webhooks](https://www.standardwebhooks.com), with a
    /// secret such as `whsec_…`.
    ///
    /// # Errors
    ///
    /// If the secret is empty, or not base64.
    pub fn standard(secret: impl AsRef<str>) -> Result<Self, ConfigError> {
        Self::new(Scheme::Standard).or_secret(secret)
    }

    /// For Stripe, with an endpoint's signing secret.
    ///
    /// # Errors
    ///
    /// If the secret is empty.
    pub fn stripe(secret: impl AsRef<str>) -> Result<Self, ConfigError> {
        Self::new(Scheme::Stripe).or_secret(secret)
    }

    /// For GitHub, whose signatures have no timestamp.
    ///
    /// # Errors
    ///
    /// If the secret is empty.
    pub fn github(secret: impl AsRef<str>) -> Result<Self, ConfigError> {
        Self::new(Scheme::GitHub).or_secret(secret)
    }

    fn new(scheme: Scheme) -> Self {
        let webhook = Self {
            scheme,
            keys: Vec::new(),
            tolerance: Duration::from_secs(5 * 60),
            max_body: 0,
            room: Arc::new(Semaphore::new(0)),
        };
        webhook.max_body(2 << 20)
    }

    /// Takes this secret too, for while the sender changes from one to the other.
    ///
    /// # Errors
    ///
    /// As for the first secret.
    pub fn or_secret(mut self, secret: impl AsRef<str>) -> Result<Self, ConfigError> {
        self.keys.push(self.scheme.key(secret.as_ref())?);
        Ok(self)
    }

    /// How far a signature's timestamp may be from now, either way: five minutes.
    pub fn tolerance(mut self, tolerance: Duration) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// The largest body: 2 MiB, and never over 1 GiB.
    pub fn max_body(mut self, bytes: usize) -> Self {
        self.max_body = bytes.min(1 << 30);
        let room = self.max_body.saturating_mul(body::AT_ONCE);
        self.room = Arc::new(Semaphore::new(room.min(Semaphore::MAX_PERMITS)));
        self
    }

    /// The headers with which the sender would deliver `body` now, for a test. They are signed with
    /// the first secret. Only Standard Webhooks has a place for the `id`.
    pub fn sign(&self, id: &str, body: impl AsRef<[u8]>) -> Vec<(&'static str, String)> {
        self.scheme.write(id, now(), |prefix| {
            let mac = self.keys[0]
                .clone()
                .chain_update(prefix)
                .chain_update(&body);
            mac.finalize().into_bytes().to_vec()
        })
    }
}

fn now() -> u64 {
    UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()
}

impl Middleware for Webhook {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        let claim = self.scheme.read(request.headers()).ok_or_else(|| {
            let message = format!(
                "{}, or a header that goes with it, is missing or malformed",
                self.scheme.header()
            );
            Refusal::unauthorized(message).with_code("missing_signature")
        })?;
        if claim
            .time
            .is_some_and(|time| time.abs_diff(now()) > self.tolerance.as_secs())
        {
            let message = format!(
                "The signature's timestamp is more than {:?} from now",
                self.tolerance
            );
            return Err(Refusal::unauthorized(message).with_code("stale_signature"));
        }
        let body = body::read(
            std::mem::take(request.body_mut()),
            self.max_body,
            &self.room,
        )
        .await?;
        let is_signed = self.keys.iter().any(|key| {
            let mac = key.clone().chain_update(&claim.prefix).chain_update(&body);
            // This compares in constant time.
            claim
                .signatures
                .iter()
                .any(|own| mac.clone().verify_slice(own).is_ok())
        });
        if !is_signed {
            return Err(
                Refusal::unauthorized("The signature is not that of this body")
                    .with_code("invalid_signature"),
            );
        }
        *request.body_mut() = body.into();
        Ok(Flow::Continue)
    }

    fn describe(&self) -> Description {
        let mut description = Description::new("webhook");
        let name = match self.scheme {
            Scheme::Stripe => "stripeSignature",
            Scheme::GitHub => "githubSignature",
            Scheme::Standard => {
                description = description
                    .header(
                        "webhook-id",
                        "The same for each delivery of one message",
                        true,
                    )
                    .header(
                        "webhook-timestamp",
                        "When it was signed, in seconds since 1970",
                        true,
                    );
                "webhookSignature"
            }
        };
        let scheme = SecurityScheme::new(name, Credential::Header(self.scheme.header().into()));
        description
            .security(scheme.with_description("An HMAC-SHA-256 over the body"))
            .refusal(
                StatusCode::UNAUTHORIZED,
                "The signature is missing, stale or wrong",
            )
            .refusal(StatusCode::PAYLOAD_TOO_LARGE, "The body is too large")
    }
}

impl<S: HttpService> tower::Layer<S> for Webhook {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}

impl fmt::Debug for Webhook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Webhook")
            .field("scheme", &self.scheme)
            .field("tolerance", &self.tolerance)
            .finish_non_exhaustive()
    }
}
