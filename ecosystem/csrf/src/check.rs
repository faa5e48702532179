//! Whether a request comes from another origin.

use std::convert::Infallible;
use std::future::ready;

use onion::Request;
use onion::http::header::{HOST, ORIGIN, UPGRADE};
use onion::http::{self, HeaderName, Method};
use tower::{Layer, ServiceExt, service_fn};
use tower_http::csrf::CsrfLayer;

pub(crate) const FETCH_SITE: HeaderName = HeaderName::from_static("sec-fetch-site");

/// Whether `request` can act for the user. A WebSocket can, though over HTTP/1 its handshake is a
/// GET. Over HTTP/2 that is a CONNECT.
pub(crate) fn can_act(request: &Request) -> bool {
    let lines = request.headers().get_all(UPGRADE).iter();
    let mut protocols = lines.flat_map(|line| line.as_bytes().split(|byte| b",/".contains(byte)));
    !matches!(
        *request.method(),
        Method::GET | Method::HEAD | Method::OPTIONS
    ) || protocols.any(|protocol| protocol.trim_ascii().eq_ignore_ascii_case(b"websocket"))
}

/// Whether `request` comes from the site's own pages, or from no browser.
///
/// tower-http gives its verdict only as a service, and passes every GET. So it gets a stand-in
/// with what it reads of the request.
pub(crate) fn is_own(request: &Request) -> impl Future<Output = bool> + use<> {
    let mut stand_in = http::Request::new(());
    *stand_in.method_mut() = Method::POST;
    *stand_in.uri_mut() = request.uri().clone();
    for name in [FETCH_SITE, ORIGIN, HOST] {
        if let Some(value) = request.headers().get(&name) {
            stand_in.headers_mut().insert(name, value.clone());
        }
    }
    let admit = service_fn(|_| ready(Ok::<_, Infallible>(http::Response::new(()))));
    let verdict = CsrfLayer::new().layer(admit).oneshot(stand_in);
    async {
        verdict
            .await
            .is_ok_and(|response| response.status().is_success())
    }
}
