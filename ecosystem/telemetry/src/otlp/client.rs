//! The HTTP client of an exporter.
//!
//! It has a thread and a runtime to itself, so it takes no turn from a request, and still works
//! when the app's runtime is blocked by the last flush or has ended.

use std::error::Error;
use std::future::pending;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{io, iter, thread};

use hyper_rustls::{ConfigBuilderExt, HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::connect::HttpConnector;
use opentelemetry_http::hyper::HyperClient;
use opentelemetry_http::{Bytes, HttpClient, HttpError, Request, Response};
use opentelemetry_otlp::{WithExportConfig, WithHttpConfig};
use rustls::{ClientConfig, RootCertStore};
use tokio::runtime::{Builder, Handle};

use super::environment::Destination;
use crate::ConfigError;

#[derive(Debug)]
struct Client {
    http: HyperClient<HttpsConnector<HttpConnector>>,
    runtime: Handle,
    is_failing: AtomicBool,
}

impl Destination {
    pub(super) fn configure<B>(self, exporter: B) -> Result<B, ConfigError>
    where
        B: WithExportConfig + WithHttpConfig,
    {
        let exporter = exporter.with_http_client(Client::new(&self)?);
        Ok(exporter
            .with_timeout(self.timeout)
            .with_headers(self.headers))
    }
}

impl Client {
    fn new(destination: &Destination) -> Result<Self, ConfigError> {
        let tls = trust(destination.is_https).map_err(|error| {
            ConfigError(format!(
                "the collector cannot be verified ({error}): \
                 install root certificates, or set SSL_CERT_FILE"
            ))
        })?;
        let connector = HttpsConnectorBuilder::new().with_tls_config(tls);
        let connector = connector.https_or_http().enable_http1().build();
        Ok(Self {
            http: HyperClient::new(connector, destination.timeout, None),
            runtime: start_runtime()
                .map_err(|error| ConfigError(format!("the exporter cannot start: {error}")))?,
            is_failing: AtomicBool::new(false),
        })
    }
}

#[async_trait::async_trait]
impl HttpClient for Client {
    async fn send_bytes(&self, request: Request<Bytes>) -> Result<Response<Bytes>, HttpError> {
        let http = self.http.clone();
        let sending = async move { http.send_bytes(request).await };
        let outcome = self.runtime.spawn(sending).await?;
        // The SDK logs each failure, but not why it happened.
        let was_failing = self.is_failing.swap(outcome.is_err(), Ordering::Relaxed);
        if let (Err(error), false) = (&outcome, was_failing) {
            let causes = iter::successors(Some(&**error as &dyn Error), |&error| error.source());
            let cause = Vec::from_iter(causes.map(ToString::to_string)).join(": ");
            tracing::warn!(cause, "the collector cannot be reached");
        }
        outcome
    }
}

fn start_runtime() -> io::Result<Handle> {
    let runtime = Builder::new_current_thread().enable_all().build()?;
    let handle = runtime.handle().clone();
    thread::Builder::new()
        .name("otlp-client".into())
        .spawn(move || runtime.block_on(pending::<()>()))?;
    Ok(handle)
}

fn trust(is_https: bool) -> Result<ClientConfig, HttpError> {
    // rustls has no default provider in an app that compiles two.
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let config = ClientConfig::builder_with_provider(provider);
    let config = config.with_safe_default_protocol_versions()?;
    let config = match is_https {
        true => config.with_native_roots()?,
        false => config.with_root_certificates(RootCertStore::empty()),
    };
    Ok(config.with_no_client_auth())
}
