//! Which pages may send a message.

use std::net::IpAddr;

use http::header::{HOST, ORIGIN};
use http::request::Parts;
use http::{HeaderValue, Uri};
use onion::__private::OriginRule;
use onion::Refusal;

pub(super) fn check(parts: &Parts, named: &[OriginRule]) -> Result<(), Refusal> {
    let is_allowed = |origin| is_ours(origin, parts) || named.iter().any(|names| names(origin));
    let is_admitted = match parts.headers.contains_key(ORIGIN) {
        true => parts.headers.get_all(ORIGIN).iter().all(is_allowed),
        false => (parts.headers.get("sec-fetch-site"))
            .is_none_or(|site| site == "same-origin" || site == "none"),
    };
    if is_admitted {
        return Ok(());
    }
    Err(
        Refusal::forbidden("Pages on this origin may not call tools")
            .with_code("origin_not_allowed")
            .with_cause(
                "if the page is yours, name its origin in a Cors among the builder's middleware",
            ),
    )
}

/// A stranger can point a name of theirs at this server, and so make `Origin` and `Host` agree. They
/// cannot do so with an address or `localhost`, or where the server has to show a certificate.
fn is_ours(origin: &HeaderValue, parts: &Parts) -> bool {
    let origin = Uri::try_from(origin.as_bytes()).unwrap_or_default();
    let Some(authority) = origin.authority() else {
        return false;
    };
    let host = parts.headers.get(HOST).and_then(|host| host.to_str().ok());
    let host = host.or(parts.uri.authority().map(|host| host.as_str()));
    let name = authority.host().trim_matches(['[', ']']);
    // A page that has come without TLS is not that of a server which has it.
    let is_encrypted = parts.extensions.get() == Some(&http::uri::Scheme::HTTPS);
    host.is_some_and(|host| authority == host)
        && match origin.scheme_str() {
            Some("https") => true,
            Some("http") => {
                !is_encrypted && (name == "localhost" || name.parse::<IpAddr>().is_ok())
            }
            _ => false,
        }
}
