//! Telling a client where to sign in: RFC 9728's metadata of a protected resource.

use std::sync::Arc;

use onion::http::header::{ACCESS_CONTROL_ALLOW_ORIGIN, CONTENT_TYPE};
use onion::http::{Method, Uri};
use onion::{Flow, HttpService, IntoResponse, Onion, OnionService, Request, Response};
use serde_json::json;

use crate::options::{Options, Resource};
use crate::source::Source;
use crate::{ConfigError, JwtAuth, grants};

const WELL_KNOWN: &str = "/.well-known/oauth-protected-resource";

pub(crate) const NO_ISSUER: &str = "JwtAuth has a resource and no issuer, so a client cannot learn \
    where to sign in: name the authorization server with JwtAuth::issuer";

impl JwtAuth {
    /// Lets a client sign in by itself, as those of the Model Context Protocol do. `url` is the one
    /// that clients are given, and `scopes` are those that they should ask for.
    ///
    /// It makes `url` an [`audience`](Self::audience), and has each challenge name the resource's
    /// metadata (RFC 9728), which lists the [`issuer`](Self::issuer)s and the scopes. fs-router serves
    /// that beside its tools. Anywhere else, add [`metadata`](Self::metadata). The challenge for a
    /// missing scope also names those that the token has, so that a client keeps them.
    ///
    /// ```
    /// # let auth = onion_jwt_auth::JwtAuth::hs256([7; 32])?;
    /// let auth = auth
    ///     .issuer("https://login.example")
    ///     .resource("https://api.example/mcp", &["issues:read", "issues:write"])?;
    /// # Ok::<(), onion_jwt_auth::ConfigError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `url` is not an HTTP or HTTPS URL without a query, or an entry is not one scope.
    pub fn resource(self, url: &str, scopes: &[&str]) -> Result<Self, ConfigError> {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~/%".contains(&byte);
        let uri = url.parse::<Uri>().ok().filter(|uri| {
            matches!(uri.scheme_str(), Some("http" | "https"))
                && !url.contains(['?', '#', '@'])
                && uri.path().bytes().all(is_plain)
        });
        let Some((scheme, host, path)) =
            (uri.as_ref()).and_then(|uri| Some((uri.scheme()?, uri.authority()?, uri.path())))
        else {
            return Err(ConfigError(format!(
                "{url:?} cannot name a resource: write a URL such as https://api.example/mcp, with no query"
            )));
        };
        let scopes = Vec::from_iter(scopes.iter().copied().map(String::from));
        grants::check_scopes(&scopes)?;
        let path = format!("{WELL_KNOWN}{}", path.trim_end_matches('/'));
        let resource = Resource {
            url: url.into(),
            scopes,
            metadata_url: format!("{scheme}://{host}{path}").into(),
            path,
        };
        Ok((self.audience(url)).change(|options| options.resource = Some(resource)))
    }

    /// Middleware that serves the metadata of the [`resource`](Self::resource) to anyone, and passes on
    /// all other requests. The metadata's path starts with `/.well-known/`, so put it around the whole
    /// app, such as an axum app that nests the routes under a prefix.
    ///
    /// ```
    /// # let auth = onion_jwt_auth::JwtAuth::hs256([7; 32])?;
    /// # let api = axum::Router::new();
    /// let auth = auth.issuer("https://login.example").resource("https://api.example/v2/mcp", &[])?;
    /// let app: axum::Router = axum::Router::new().nest("/v2", api).layer(auth.metadata());
    /// # Ok::<(), onion_jwt_auth::ConfigError>(())
    /// ```
    pub fn metadata(&self) -> ResourceMetadata {
        ResourceMetadata(Arc::clone(&self.0))
    }
}

/// The middleware that [`JwtAuth::metadata`] makes.
#[derive(Clone, Debug)]
#[must_use]
pub struct ResourceMetadata(Arc<Options>);

impl onion::Middleware for ResourceMetadata {
    async fn handle(&self, request: &mut Request) -> Result<Flow, onion::Refusal> {
        Ok(self
            .0
            .metadata_for(request)
            .map_or(Flow::Continue, Flow::respond))
    }

    fn describe(&self) -> onion::Description {
        let description = onion::Description::new("jwt-auth-metadata");
        match self.0.resource {
            Some(_) => description,
            None => description
                .warning("JwtAuth::metadata has nothing to serve: call JwtAuth::resource first"),
        }
    }
}

impl<S: HttpService> tower::Layer<S> for ResourceMetadata {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}

impl Options {
    pub(crate) fn metadata_url(&self) -> Option<Arc<str>> {
        (self.resource.as_ref()).map(|resource| Arc::clone(&resource.metadata_url))
    }

    pub(crate) fn metadata(&self, resource: &Resource) -> String {
        let mut document = json!({
            "resource": resource.url,
            "authorization_servers": self.rules.issuers,
        });
        let mut scopes = resource.scopes.clone();
        scopes.extend(
            (self.rules.scopes.iter())
                .filter(|scope| !resource.scopes.contains(scope))
                .cloned(),
        );
        if !scopes.is_empty() {
            document["scopes_supported"] = scopes.into();
        }
        if (self.sources().iter()).any(|source| matches!(source, Source::Authorization(_))) {
            document["bearer_methods_supported"] = json!(["header"]);
        }
        document.to_string()
    }

    /// The response, if it is the metadata that `request` asks for.
    pub(crate) fn metadata_for(&self, request: &Request) -> Option<Response> {
        let resource = self.resource.as_ref().filter(|resource| {
            request.uri().path() == resource.path
                && matches!(*request.method(), Method::GET | Method::HEAD)
        })?;
        let headers = [
            (CONTENT_TYPE, "application/json"),
            (ACCESS_CONTROL_ALLOW_ORIGIN, "*"),
        ];
        Some((headers, self.metadata(resource)).into_response())
    }
}
