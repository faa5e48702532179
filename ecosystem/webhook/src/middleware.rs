//! The options, and what happens to a request.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use axum_core::extract::DefaultBodyLimit;
use hmac::Mac;
use onion::http::StatusCode;
use onion::{
    Credential, Description, Flow, HttpService, Middleware, Onion, OnionService, Refusal, Request,
    SecurityScheme,
};

use crate::room::Room;
use crate::scheme::{Key, Scheme};
use crate::{ConfigError, body};

/// It is also the limit of `Json` and the other extractors, unless the app has set one.
const USUAL_BODY: usize = 2 << 20;
/// GitHub sends no more, and does not repeat a delivery that was refused.
const GITHUB_BODY: usize = 25 << 20;

/// Middleware that admits only requests whose body the sender has signed.
#[derive(Clone)]
#[must_use]
pub struct Webhook {
    scheme: Scheme,
    keys: Vec<Key>,
    tolerance: Duration,
    max_body: usize,
    room: Arc<Room>,
}

impl Webhook {
    /// For a sender that follows [Standard Webhooks](https://www.standardwebhooks.com), with a
    /// secret such as `whsec_…`. The headers may also have Svix's names, such as `svix-id`.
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
        let max_body = match scheme {
            Scheme::GitHub => GITHUB_BODY,
            Scheme::Standard | Scheme::Stripe => USUAL_BODY,
        };
        Self {
            scheme,
            keys: Vec::new(),
            tolerance: Duration::from_secs(5 * 60),
            max_body,
            room: Arc::new(Room::for_bodies_of(max_body)),
        }
    }

    /// Takes this secret too, for while the sender changes from one to the other.
    ///
    /// # Errors
    ///
    /// As for the first secret.
    pub fn or_secret(mut self, secret: impl AsRef<str>) -> Result<Self, ConfigError> {
        // A secret from a file ends in a line break. But one for GitHub is any text that a user
        // has typed, so the space around it may be meant.
        let (given, trimmed) = (secret.as_ref(), secret.as_ref().trim());
        self.keys.push(self.scheme.key(trimmed)?);
        if given != trimmed && self.scheme != Scheme::Standard {
            self.keys.push(self.scheme.key(given)?);
        }
        Ok(self)
    }

    /// How far a signature's timestamp may be from now, either way: five minutes.
    pub fn tolerance(mut self, tolerance: Duration) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// The largest body: 2 MiB, or 25 MiB for GitHub, and never over 1 GiB. For a signed body of over
    /// 2 MiB, this also becomes the limit of the extractor that reads it.
    pub fn max_body(mut self, bytes: usize) -> Self {
        self.max_body = bytes.min(1 << 30);
        self.room = Arc::new(Room::for_bodies_of(self.max_body));
        self
    }

    /// The headers with which the sender would deliver `body` now, for a test or to send your own. They are signed with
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
        let keys = self.keys.iter().cloned();
        let mut macs = Vec::from_iter(keys.map(|key| key.chain_update(&claim.prefix)));
        let body = body::read(
            std::mem::take(request.body_mut()),
            self.max_body,
            &self.room,
            |piece| macs.iter_mut().for_each(|mac| mac.update(piece)),
        )
        .await?;
        let is_signed = macs.iter().any(|mac| {
            // This compares in constant time.
            claim
                .signatures
                .iter()
                .any(|signature| mac.clone().verify_slice(signature).is_ok())
        });
        if !is_signed {
            return Err(
                Refusal::unauthorized("The signature is not that of this body")
                    .with_code("invalid_signature"),
            );
        }
        if body.len() > USUAL_BODY {
            DefaultBodyLimit::max(self.max_body).apply(request);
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
