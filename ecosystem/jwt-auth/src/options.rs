//! The options.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use onion::http::HeaderName;
use serde::de::DeserializeOwned;

use crate::grants::{self, ClaimPath};
use crate::keys::Keys;
use crate::rules::{self, Rules};
use crate::source::Source;
use crate::{Algorithm, ConfigError, Key, backend};

/// Middleware that admits only requests with a valid JSON Web Token. It also signs tokens.
///
/// A clone is cheap, and an option set on it leaves the original as it was.
#[derive(Clone, Debug)]
#[must_use]
pub struct JwtAuth(pub(crate) Arc<Options>);

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(crate) keys: Keys,
    pub(crate) rules: Rules,
    /// Empty stands for the default.
    pub(crate) sources: Vec<Source>,
    pub(crate) optional: bool,
    /// `None` stands for the default.
    pub(crate) role_claims: Option<Arc<[ClaimPath]>>,
    pub(crate) security_name: String,
    /// The OpenID Connect configuration that documents name.
    pub(crate) sign_in: Option<String>,
    pub(crate) resource: Option<Resource>,
}

/// What is protected, in RFC 9728's words.
#[derive(Clone, Debug)]
pub(crate) struct Resource {
    pub(crate) url: String,
    pub(crate) scopes: Vec<String>,
    /// That of the metadata.
    pub(crate) path: String,
    pub(crate) metadata_url: Arc<str>,
}

impl JwtAuth {
    /// Verifies and signs with one shared secret.
    ///
    /// # Errors
    ///
    /// If the secret is shorter than 32 bytes, or is a PEM file.
    pub fn hs256(secret: impl AsRef<[u8]>) -> Result<Self, ConfigError> {
        Self::new([Key::secret(Algorithm::HS256, secret)?])
    }

    /// Verifies with any of `keys`, and signs with the first that can.
    ///
    /// # Errors
    ///
    /// If there is no key.
    pub fn new(keys: impl IntoIterator<Item = Key>) -> Result<Self, ConfigError> {
        let keys = Vec::from_iter(keys);
        if keys.is_empty() {
            return Err(ConfigError(
                "the list of keys is empty: give at least one".into(),
            ));
        }
        Ok(Self::trusting(Keys::Fixed(keys)))
    }

    /// Verifies with the keys that an issuer publishes. Needs the feature `jwks`.
    ///
    /// The issuer of [`Jwks::discover`](crate::Jwks::discover) becomes the first
    /// [`issuer`](Self::issuer).
    #[cfg(feature = "jwks")]
    pub fn jwks(jwks: crate::Jwks) -> Self {
        let (issuer, sign_in) = (jwks.issuer(), jwks.sign_in.clone());
        Self::trusting(Keys::Fetched(crate::jwks::Cache::new(jwks))).change(|options| {
            options.rules.issuers.extend(issuer);
            options.sign_in = sign_in;
        })
    }

    fn trusting(keys: Keys) -> Self {
        backend::keep_apps_default();
        Self(Arc::new(Options {
            keys,
            rules: Rules::default(),
            sources: Vec::new(),
            optional: false,
            role_claims: None,
            security_name: "jwt".into(),
            sign_in: None,
            resource: None,
        }))
    }

    /// Requires `iss` to be `issuer`. Each further call adds an alternative.
    pub fn issuer(self, issuer: impl Into<String>) -> Self {
        self.change(|options| options.rules.issuers.push(issuer.into()))
    }

    /// Requires `aud` to name `audience`. Each further call adds an alternative.
    ///
    /// Without this option, a token that names any audience is refused: it is meant for another
    /// service.
    pub fn audience(self, audience: impl Into<String>) -> Self {
        self.change(|options| options.rules.audiences.push(audience.into()))
    }

    /// Beside [`audience`](Self::audience), also accepts a token that has no `aud`. Check such a
    /// token some other way, as by its `client_id`.
    pub fn allow_no_audience(self) -> Self {
        self.change(|options| options.rules.needs_audience = false)
    }

    /// Requires the header's `typ` to be this, and [signs](Self::sign) with it. `at+jwt` marks an
    /// access token under RFC 9068, so that an ID token cannot stand in for one.
    pub fn token_type(self, name: impl Into<String>) -> Self {
        self.change(|options| options.rules.token_type = Some(name.into()))
    }

    /// Sets how far the issuer's clock may be off when `exp` and `nbf` are checked.
    pub fn leeway(self, leeway: Duration) -> Self {
        self.change(|options| options.rules.leeway = leeway)
    }

    /// Accepts a token with no `exp`, which is then good for as long as its key.
    pub fn allow_no_expiry(self) -> Self {
        self.change(|options| options.rules.needs_expiry = false)
    }

    /// Lets a request with no token through. A bad token is still refused.
    ///
    /// It has no effect beside [`require`](Self::require) or
    /// [`require_scopes`](Self::require_scopes), or leaving out the token would get past them.
    pub fn optional(self) -> Self {
        self.change(|options| options.optional = true)
    }

    /// Requires all of `scopes` in the claim `scope` or `scp`, as a list or with spaces between.
    ///
    /// # Errors
    ///
    /// If there is none, or an entry is not one scope.
    pub fn require_scopes(
        self,
        scopes: impl IntoIterator<Item: Into<String>>,
    ) -> Result<Self, ConfigError> {
        let scopes: Vec<String> = scopes.into_iter().map(Into::into).collect();
        if scopes.is_empty() {
            let problem = "the list of scopes is empty: name one, or leave require_scopes out";
            return Err(ConfigError(problem.into()));
        }
        grants::check_scopes(&scopes)?;
        Ok(self.change(|options| options.rules.scopes.extend(scopes)))
    }

    /// Requires the claims to fit `T` and `check` to return true for them, or answers 403.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Staff {
    ///     role: String,
    /// }
    ///
    /// # let auth = onion_jwt_auth::JwtAuth::hs256([7; 32])?;
    /// let admins = auth.clone().require(|staff: &Staff| staff.role == "admin");
    /// # Ok::<(), onion_jwt_auth::ConfigError>(())
    /// ```
    pub fn require<T: DeserializeOwned>(
        self,
        check: impl Fn(&T) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.change(|options| options.rules.checks.push(rules::typed_check(check)))
    }

    /// Says which claim holds the roles that [`Require::role`](crate::Require::role) looks for.
    /// `path` has one name for each level of nesting. The first call replaces the default,
    /// `["roles"]`, and each further one adds a place to look.
    ///
    /// ```
    /// # let auth = onion_jwt_auth::JwtAuth::hs256([7; 32])?;
    /// // {"realm_access": {"roles": ["admin"]}}
    /// let auth = auth.roles_claim(["realm_access", "roles"]);
    /// # Ok::<(), onion_jwt_auth::ConfigError>(())
    /// ```
    pub fn roles_claim(self, path: impl IntoIterator<Item: Into<String>>) -> Self {
        let path = path.into_iter().map(Into::into).collect();
        self.change(|options| {
            let earlier = options.role_claims.as_deref().unwrap_or_default();
            options.role_claims = Some(earlier.iter().cloned().chain([path]).collect());
        })
    }

    /// Reads the token from `Authorization`, after `scheme`. The first `read_` option replaces the
    /// default, and each further one adds a place to look.
    ///
    /// # Errors
    ///
    /// If `scheme` is not one word, such as `Bearer` or `Token`.
    pub fn read_authorization(self, scheme: &str) -> Result<Self, ConfigError> {
        word(scheme, "a scheme", "Bearer")?;
        Ok(self.read(Source::Authorization(Cow::Owned(scheme.into()))))
    }

    /// Reads the token from the whole of this header. It combines like
    /// [`read_authorization`](Self::read_authorization).
    ///
    /// # Errors
    ///
    /// If `name` is not the name of a header.
    pub fn read_header(self, name: impl AsRef<str>) -> Result<Self, ConfigError> {
        Ok(self.read(Source::Header(word(
            name.as_ref(),
            "a header name",
            "x-token",
        )?)))
    }

    /// Reads the token from this cookie. It combines like
    /// [`read_authorization`](Self::read_authorization).
    ///
    /// # Errors
    ///
    /// If `name` is not the name of a cookie.
    pub fn read_cookie(self, name: &str) -> Result<Self, ConfigError> {
        word(name, "a cookie name", "session")?;
        Ok(self.read(Source::Cookie(name.into())))
    }

    /// Reads the token from this query parameter. It combines like
    /// [`read_authorization`](Self::read_authorization).
    ///
    /// # Errors
    ///
    /// If `name` is empty.
    pub fn read_query(self, name: &str) -> Result<Self, ConfigError> {
        if name.is_empty() {
            let problem = "the query parameter has no name: write one like access_token";
            return Err(ConfigError(problem.into()));
        }
        Ok(self.read(Source::Query(name.into())))
    }

    /// Names the security scheme in API documents. A second place to look is listed as `name2`.
    ///
    /// # Errors
    ///
    /// If OpenAPI does not allow the name.
    pub fn security_name(self, name: &str) -> Result<Self, ConfigError> {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
        if name.is_empty() || !name.bytes().all(is_allowed) {
            return Err(ConfigError(format!(
                "{name:?} cannot name a security scheme: use letters, digits, '.', '_' and '-'"
            )));
        }
        Ok(self.change(|options| options.security_name = name.into()))
    }

    fn read(self, source: Source) -> Self {
        self.change(|options| options.sources.push(source))
    }

    pub(crate) fn change(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(Arc::make_mut(&mut self.0));
        self
    }
}

/// Schemes and the names of headers and cookies share one syntax.
fn word(text: &str, what: &str, example: &str) -> Result<HeaderName, ConfigError> {
    text.parse()
        .map_err(|_| ConfigError(format!("{text:?} is not {what}: write one like {example}")))
}
