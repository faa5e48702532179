//! Delivering to another service, as Standard Webhooks has it.

use fs_router::BoxError;
use fs_router::http::header::CONTENT_TYPE;
use fs_router::http::{Request, Uri};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioExecutor;
use onion_webhook::Webhook;

/// The service that is told of new issues.
#[derive(Clone, Debug)]
pub struct WebhookReceiver {
    url: Uri,
    signer: Webhook,
    client: Client<HttpsConnector<HttpConnector>, String>,
}

impl WebhookReceiver {
    /// One at `url`, which verifies with `secret`, such as `whsec_…`.
    pub fn new(url: &str, secret: &str) -> Result<Self, BoxError> {
        let is_web = |url: &Uri| matches!(url.scheme_str(), Some("http" | "https"));
        let url = url.parse().ok().filter(is_web);
        let provider = rustls::crypto::aws_lc_rs::default_provider();
        let connector = HttpsConnectorBuilder::new().with_provider_and_native_roots(provider)?;
        let connector = connector.https_or_http().enable_http1().build();
        Ok(Self {
            url: url.ok_or("WEBHOOK_URL has to be a URL with `https://` or `http://`")?,
            signer: Webhook::standard(secret)?,
            client: Client::builder(TokioExecutor::new()).build(connector),
        })
    }

    /// Sends `body`, signed. Every attempt has the same `id`, by which the receiver can tell a repeat.
    pub(crate) async fn deliver(&self, id: &str, body: String) -> Result<(), BoxError> {
        let mut request = Request::post(&self.url).header(CONTENT_TYPE, "application/json");
        for (name, value) in self.signer.sign(id, &body) {
            request = request.header(name, value);
        }
        match self.client.request(request.body(body)?).await?.status() {
            status if status.is_success() => Ok(()),
            status => Err(format!("the receiver has answered {status}").into()),
        }
    }
}
