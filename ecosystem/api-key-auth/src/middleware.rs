//! The options, and what happens to a request.

use std::sync::Arc;

use axum_core::BoxError;
use onion::http::{HeaderName, StatusCode};
use onion::{Description, Flow, HttpService, Middleware, Onion, OnionService, Refusal, Request};

use crate::ConfigError;
use crate::identity::Keyless;
use crate::keys::Keys;
use crate::source::{Source, Sources};

/// Middleware that admits only requests with a known API key.
#[derive(Clone, Debug)]
#[must_use]
pub struct ApiKeyAuth(Arc<Options>);

#[derive(Clone, Debug)]
struct Options {
    keys: Keys,
    sources: Sources,
    optional: bool,
    security_name: String,
}

impl ApiKeyAuth {
    /// Admits these keys. White space around one is dropped, and an empty one never matches.
    pub fn new(keys: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self::checking(Keys::fixed(keys))
    }

    /// Admits the keys for which `find` yields an identity, which handlers get as
    /// [`Identity<T>`](crate::Identity). `Ok(None)` is a 401, and an error is a 503.
    pub fn lookup<F, T, E>(find: impl Fn(String) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Option<T>, E>> + Send + 'static,
        T: Clone + Send + Sync + 'static,
        E: Into<BoxError>,
    {
        Self::checking(Keys::lookup(find))
    }

    fn checking(keys: Keys) -> Self {
        Self(Arc::new(Options {
            keys,
            sources: Sources::default(),
            optional: false,
            security_name: "apiKey".into(),
        }))
    }

    /// Lets a request with no key through, for `Option<Identity<T>>`. A bad key is still refused.
    pub fn optional(mut self) -> Self {
        Arc::make_mut(&mut self.0).optional = true;
        self
    }

    /// Reads the key from this header. The first `read_` option replaces the default, and each
    /// further one adds a place to look.
    ///
    /// # Errors
    ///
    /// If `name` is not the name of a header.
    pub fn read_header(self, name: impl AsRef<str>) -> Result<Self, ConfigError> {
        let name = name.as_ref();
        let name = name.parse().map_err(|_| {
            ConfigError(format!(
                "{name:?} is not a header name: write one like x-api-key"
            ))
        })?;
        Ok(self.read(Source::Header(name)))
    }

    /// Reads the key from `Authorization`, after `scheme`. It combines like
    /// [`ApiKeyAuth::read_header`].
    ///
    /// # Errors
    ///
    /// If `scheme` is not one word, such as `Bearer` or `ApiKey`.
    pub fn read_authorization(self, scheme: &str) -> Result<Self, ConfigError> {
        // Schemes and the names of headers share one syntax.
        if scheme.parse::<HeaderName>().is_err() {
            return Err(ConfigError(format!(
                "{scheme:?} is not a scheme: write one like Bearer"
            )));
        }
        Ok(self.read(Source::Authorization(scheme.into())))
    }

    /// Reads the key from this query parameter. It combines like [`ApiKeyAuth::read_header`].
    ///
    /// # Errors
    ///
    /// If `name` is empty.
    pub fn read_query(self, name: &str) -> Result<Self, ConfigError> {
        if name.is_empty() {
            let problem = "the query parameter has no name: write one like api_key";
            return Err(ConfigError(problem.into()));
        }
        Ok(self.read(Source::Query(name.into())))
    }

    fn read(mut self, source: Source) -> Self {
        Arc::make_mut(&mut self.0).sources.add(source);
        self
    }

    /// Names the security scheme in API documents. A second place to look is listed as `name2`.
    ///
    /// # Errors
    ///
    /// If OpenAPI does not allow the name.
    pub fn security_name(mut self, name: &str) -> Result<Self, ConfigError> {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
        if name.is_empty() || !name.bytes().all(is_allowed) {
            return Err(ConfigError(format!(
                "{name:?} cannot name a security scheme: use letters, digits, '.', '_' and '-'"
            )));
        }
        Arc::make_mut(&mut self.0).security_name = name.into();
        Ok(self)
    }
}

impl Middleware for ApiKeyAuth {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        let sources = &self.0.sources;
        let Some(key) = sources.iter().find_map(|source| source.read(request)) else {
            if !self.0.optional {
                return Err(sources.missing_key());
            }
            request.extensions_mut().insert(Keyless(sources.clone()));
            return Ok(Flow::Continue);
        };
        match self.0.keys.find(&key).await {
            Ok(Some(identity)) => {
                request.extensions_mut().extend(identity);
                sources
                    .iter()
                    .for_each(|source| source.mark_as_sensitive(request));
                Ok(Flow::Continue)
            }
            Ok(None) => Err(sources.invalid_key()),
            Err(error) => Err(Refusal::unavailable("The API key could not be checked")
                .with_code("keys_unavailable")
                .with_cause(error)),
        }
    }

    fn stand_in(&self, request: &mut Request) {
        request
            .extensions_mut()
            .insert(Keyless(self.0.sources.clone()));
    }

    fn describe(&self) -> Description {
        let description = Description::new("api-key-auth");
        let mut description = if self.0.optional {
            description
                .security_optional()
                .refusal(StatusCode::UNAUTHORIZED, "The API key is not valid")
        } else {
            description.refusal(
                StatusCode::UNAUTHORIZED,
                "The API key is missing or not valid",
            )
        };
        for (source, number) in self.0.sources.iter().zip(1..) {
            let name = match number {
                1 => self.0.security_name.clone(),
                _ => format!("{}{number}", self.0.security_name),
            };
            description = description.security(source.describe(name));
        }
        self.0.keys.describe(description)
    }
}

impl<S: HttpService> tower::Layer<S> for ApiKeyAuth {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}
