//! Origins, as browsers spell them.

use http::{HeaderValue, Uri};

/// `text` as a browser would send it in `Origin`: in lower case, without a default port or a final
/// slash. Any scheme will do, since apps in a web view have their own, such as `capacitor`.
///
/// ```
/// assert_eq!(onion::parse_origin("HTTPS://Shop.example:443/").unwrap(), "https://shop.example");
/// ```
///
/// # Errors
///
/// If no browser would ever send it. The text says what to write.
pub fn parse_origin(text: &str) -> Result<HeaderValue, &'static str> {
    const MALFORMED: &str = "write scheme://host or scheme://host:port, with no path";
    if text.contains('*') {
        return Err("name one host, with no wildcard");
    }
    if !text.is_ascii() {
        return Err("write the host in its xn-- form, as browsers do");
    }

    let lower = text.trim().to_ascii_lowercase();
    let written = lower.strip_suffix('/').unwrap_or(&lower);
    let uri: Uri = written.parse().map_err(|_| MALFORMED)?;
    let (scheme, host) = uri.scheme_str().zip(uri.host()).ok_or(MALFORMED)?;
    let without_port = format!("{scheme}://{host}");
    let with_port = match uri.port_u16() {
        Some(port) => format!("{without_port}:{port}"),
        None => without_port.clone(),
    };
    if host.is_empty() || with_port != written {
        return Err(MALFORMED);
    }
    let origin = match (scheme, uri.port_u16()) {
        ("http", Some(80)) | ("https", Some(443)) => without_port,
        _ => with_port,
    };
    origin.try_into().map_err(|_| MALFORMED)
}
