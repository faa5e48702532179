//! The request to the issuer.

use std::fmt;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum_core::BoxError;
use http_body_util::{BodyExt, Limited};
use hyper_rustls::{ConfigBuilderExt, HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioExecutor;
use onion::http::header::{ACCEPT, USER_AGENT};
use onion::http::{Request, StatusCode, Uri};
use rustls::{ClientConfig, RootCertStore};

use super::document;
use crate::{ConfigError, Key};

const LARGEST_DOCUMENT: usize = 1024 * 1024;

#[derive(Clone)]
pub(super) struct Endpoint {
    url: Uri,
    client: Client<HttpsConnector<HttpConnector>, String>,
}

impl Endpoint {
    pub(super) fn new(text: &str) -> Result<Self, ConfigError> {
        let refuse =
            |fix: &str| ConfigError(format!("keys cannot be fetched from {text:?}: {fix}"));
        let malformed = || refuse("write a URL like https://id.example/.well-known/jwks.json");
        let url: Uri = text.trim().parse().map_err(|_| malformed())?;
        let secure = match (url.scheme_str(), url.host()) {
            (Some("https"), Some(host)) if !host.is_empty() => true,
            (Some("http"), Some(host)) if is_loopback(host) => false,
            (Some("http"), _) => {
                return Err(refuse("use https, or anyone on the way can swap them"));
            }
            _ => return Err(malformed()),
        };
        let tls = tls(secure).map_err(|error| {
            refuse(&format!(
                "{error}: install root certificates, or set SSL_CERT_FILE"
            ))
        })?;
        let connector = HttpsConnectorBuilder::new()
            .with_tls_config(tls)
            .https_or_http()
            .enable_http1()
            .build();
        // Fetches are minutes apart, so a kept connection would mostly be a dead one.
        let client = Client::builder(TokioExecutor::new())
            .pool_max_idle_per_host(0)
            .build(connector);
        Ok(Self { url, client })
    }

    pub(super) async fn fetch(&self, timeout: Duration) -> Result<Vec<Key>, BoxError> {
        let fetched = tokio::time::timeout(timeout, self.get()).await;
        fetched.map_err(|_| format!("there was no answer within {timeout:?}"))?
    }

    async fn get(&self) -> Result<Vec<Key>, BoxError> {
        let request = Request::get(&self.url)
            .header(ACCEPT, "application/jwk-set+json, application/json")
            .header(USER_AGENT, env!("CARGO_PKG_NAME"))
            .body(String::new())?;
        let response = self.client.request(request).await?;
        if response.status() != StatusCode::OK {
            return Err(format!("the answer was {}", response.status()).into());
        }
        let body = Limited::new(response.into_body(), LARGEST_DOCUMENT)
            .collect()
            .await?;
        Ok(document::parse(&body.to_bytes())?)
    }
}

fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.is_loopback())
}

fn tls(needs_roots: bool) -> Result<ClientConfig, BoxError> {
    // Named, because rustls panics over its default if the app turns on a second provider.
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let builder =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    let builder = if needs_roots {
        builder.with_native_roots()?
    } else {
        builder.with_root_certificates(RootCertStore::empty())
    };
    Ok(builder.with_no_client_auth())
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.url.fmt(f)
    }
}
