//! Keys that an issuer publishes at a URL.

mod cache;
mod document;
mod fetch;

use std::time::Duration;

pub(crate) use self::cache::Cache;
use self::fetch::Endpoint;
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
    endpoint: Endpoint,
    max_age: Duration,
    cooldown: Duration,
    timeout: Duration,
}

impl Jwks {
    /// The JSON Web Key Set at `url`. Its certificate is checked against the system's roots, or
    /// against those in the file that `SSL_CERT_FILE` names.
    ///
    /// # Errors
    ///
    /// If `url` is neither HTTPS nor HTTP on a loopback address, or there are no root certificates.
    pub fn new(url: &str) -> Result<Self, ConfigError> {
        Ok(Self {
            endpoint: Endpoint::new(url)?,
            max_age: Duration::from_secs(10 * 60),
            cooldown: Duration::from_secs(10),
            timeout: Duration::from_secs(5),
        })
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

    /// Sets the longest that one fetch may take, from connecting to the last byte.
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
