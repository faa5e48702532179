//! From the URL that the app gave to the issuer's keys.

use std::fmt;

use axum_core::BoxError;
use onion::http::Uri;
use serde::Deserialize;

use super::fetch::{Fetcher, PlainHttp};
use crate::ConfigError;
use crate::key::KeySet;

#[derive(Clone)]
pub(super) struct Source {
    pub(super) url: Uri,
    /// If there is one, `url` is that of its OpenID Connect configuration and not of the keys.
    pub(super) issuer: Option<String>,
    plain_http: PlainHttp,
    fetcher: Fetcher,
}

#[derive(Deserialize)]
struct Configuration {
    issuer: String,
    jwks_uri: String,
}

impl Source {
    pub(super) fn key_set(text: &str, plain_http: PlainHttp) -> Result<Self, ConfigError> {
        let refuse = |fix| ConfigError(format!("keys cannot be fetched from {text:?}: {fix}"));
        let url = plain_http.check(text).map_err(refuse)?;
        let is_secure = url.scheme_str() == Some("https");
        Ok(Self {
            fetcher: Fetcher::new(is_secure).map_err(refuse)?,
            // What an HTTPS issuer points to has to be as safe as the pointer.
            plain_http: match plain_http {
                PlainHttp::Loopback if is_secure => PlainHttp::Never,
                other => other,
            },
            url,
            issuer: None,
        })
    }

    pub(super) fn issuer(issuer: &str, plain_http: PlainHttp) -> Result<Self, ConfigError> {
        let issuer = issuer.trim();
        let base = issuer.trim_end_matches('/');
        if !base.contains("://") || base.contains(['?', '#']) || base.contains("/.well-known/") {
            return Err(ConfigError(format!(
                "{issuer:?} is not an issuer: write the `iss` of its tokens, \
                 like https://id.example/realms/shop"
            )));
        }
        let url = format!("{base}/.well-known/openid-configuration");
        Ok(Self {
            issuer: Some(issuer.into()),
            ..Self::key_set(&url, plain_http)?
        })
    }

    pub(super) async fn fetch(&self) -> Result<KeySet, BoxError> {
        let mut document = self.fetcher.get(&self.url).await?;
        if let Some(issuer) = &self.issuer {
            let url = self.key_set_url(issuer, &document)?;
            let fetched = self.fetcher.get(&url).await;
            document = fetched.map_err(|error| format!("{url}: {error:?}"))?;
        }
        Ok(KeySet::parse(&document)?)
    }

    fn key_set_url(&self, expected: &str, configuration: &[u8]) -> Result<Uri, BoxError> {
        let Configuration { issuer, jwks_uri } = serde_json::from_slice(configuration)?;
        if issuer != expected {
            return Err(format!(
                "the document is that of the issuer {issuer:?}, not {expected:?}: \
                 give Jwks::discover the issuer exactly as its tokens spell it"
            )
            .into());
        }
        let url = self.plain_http.check(&jwks_uri);
        Ok(url.map_err(|fix| format!("the document's jwks_uri is {jwks_uri:?}: {fix}"))?)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.url.fmt(f)
    }
}
