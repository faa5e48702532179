//! Keys that an issuer publishes at a URL.

mod cache;
mod fetch;
mod source;

use std::time::Duration;

pub(crate) use self::cache::Cache;
use self::fetch::PlainHttp;
use self::source::Source;
use crate::ConfigError;

/// Where an issuer publishes its keys, and how often to ask. Needs the feature `jwks`.
///
/// The first token starts the first fetch. After that, a token of a known key never waits, and
/// known keys stay in use for as long as fetching fails.
///
/// ```
/// use onion_jwt_auth::{Jwks, JwtAuth};
///
/// let auth = JwtAuth::jwks(Jwks::new("https://id.shop.example/.well-known/jwks.json")?)
///     .issuer("https://id.shop.example/")
///     .audience("shop-api");
/// # Ok::<(), onion_jwt_auth::ConfigError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Jwks {
    source: Source,
    max_age: Duration,
    cooldown: Duration,
    timeout: Duration,
    /// The URL of the provider's configuration, if API documents name it.
    pub(crate) sign_in: Option<String>,
}

impl Jwks {
    /// The JSON Web Key Set at `url`. Its certificate is checked against the system's roots, or
    /// against those in the file that `SSL_CERT_FILE` names.
    ///
    /// # Errors
    ///
    /// If `url` is neither HTTPS nor HTTP on a loopback address, or there are no root certificates.
    pub fn new(url: &str) -> Result<Self, ConfigError> {
        Source::key_set(url, PlainHttp::Loopback).map(Self::with_source)
    }

    /// The keys of an OpenID Connect provider. `issuer` is the `iss` of its tokens, exactly, and a
    /// token with another `iss` is refused.
    ///
    /// Each fetch reads `/.well-known/openid-configuration` under `issuer`, and then the key set
    /// that this names. It fails if the document is that of another issuer.
    ///
    /// ```
    /// use onion_jwt_auth::{Jwks, JwtAuth};
    ///
    /// let auth = JwtAuth::jwks(Jwks::discover("https://id.shop.example/")?).audience("shop-api");
    /// # Ok::<(), onion_jwt_auth::ConfigError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), and if `issuer` has a query or is the URL of the document itself.
    pub fn discover(issuer: &str) -> Result<Self, ConfigError> {
        Source::issuer(issuer, PlainHttp::Loopback).map(Self::with_source)
    }

    /// Like [`new`](Self::new), but allows plain HTTP to any host, as inside a cluster. Whoever can
    /// alter that traffic can forge tokens.
    ///
    /// # Errors
    ///
    /// If `url` is not an HTTP or HTTPS URL, or is HTTPS and there are no root certificates.
    pub fn new_insecure(url: &str) -> Result<Self, ConfigError> {
        Source::key_set(url, PlainHttp::Anywhere).map(Self::with_source)
    }

    /// Like [`discover`](Self::discover), but allows plain HTTP to any host, at the risk that
    /// [`new_insecure`](Self::new_insecure) names.
    ///
    /// # Errors
    ///
    /// As for [`discover`](Self::discover), apart from plain HTTP.
    pub fn discover_insecure(issuer: &str) -> Result<Self, ConfigError> {
        Source::issuer(issuer, PlainHttp::Anywhere).map(Self::with_source)
    }

    fn with_source(source: Source) -> Self {
        Self {
            source,
            max_age: Duration::from_secs(10 * 60),
            cooldown: Duration::from_secs(10),
            timeout: Duration::from_secs(5),
            sign_in: None,
        }
    }

    pub(crate) fn issuer(&self) -> Option<String> {
        self.source.issuer.clone()
    }

    /// Has API documents name the provider, so that people can sign in on the docs page instead of
    /// pasting a token. Requests are checked as before.
    ///
    /// # Errors
    ///
    /// Unless this came from [`discover`](Self::discover), since a key set names no provider.
    pub fn describe_sign_in(mut self) -> Result<Self, ConfigError> {
        if self.source.issuer.is_none() {
            let problem = "a key set says nothing of signing in: use Jwks::discover";
            return Err(ConfigError(problem.into()));
        }
        self.sign_in = Some(self.source.url.to_string());
        Ok(self)
    }

    /// Sets the age at which the next token starts a fetch in the background.
    pub fn max_age(mut self, max_age: Duration) -> Self {
        self.max_age = max_age;
        self
    }

    /// Sets the shortest time from the end of one fetch to the start of the next.
    ///
    /// # Errors
    ///
    /// If it is zero, which would let anyone cause a fetch with each made-up token.
    pub fn cooldown(mut self, cooldown: Duration) -> Result<Self, ConfigError> {
        if cooldown.is_zero() {
            let problem =
                "with no cooldown each made-up token causes a fetch: allow a second or more";
            return Err(ConfigError(problem.into()));
        }
        self.cooldown = cooldown;
        Ok(self)
    }

    /// Sets the longest that one fetch may take, from connecting to the last byte, discovery
    /// included.
    ///
    /// # Errors
    ///
    /// If it is zero.
    pub fn timeout(mut self, timeout: Duration) -> Result<Self, ConfigError> {
        if timeout.is_zero() {
            let problem = "with a timeout of zero every fetch fails: allow a second or more";
            return Err(ConfigError(problem.into()));
        }
        self.timeout = timeout;
        Ok(self)
    }
}
