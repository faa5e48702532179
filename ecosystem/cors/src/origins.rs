//! Which origins are allowed.

use std::fmt;
use std::sync::Arc;

use onion::http::{HeaderValue, Uri};

use crate::ConfigError;

#[derive(Clone)]
pub(crate) enum Origins {
    Any,
    List(Vec<HeaderValue>),
    Matching(Arc<dyn Fn(&str) -> bool + Send + Sync>),
}

impl Origins {
    /// The value of `Access-Control-Allow-Origin` for a request from `origin`, if it gets one.
    pub(crate) fn grant(&self, origin: Option<&HeaderValue>) -> Option<HeaderValue> {
        match self {
            // Sent even without an `Origin`, so that one cached response serves every caller.
            Self::Any => Some(HeaderValue::from_static("*")),
            Self::List(list) => origin.filter(|origin| list.contains(origin)).cloned(),
            Self::Matching(accepts) => {
                let text = origin?.to_str().ok()?;
                origin.filter(|_| text != "null" && accepts(text)).cloned()
            }
        }
    }

    pub(crate) fn is_any(&self) -> bool {
        matches!(self, Self::Any)
    }
}

impl fmt::Debug for Origins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => f.write_str("Any"),
            Self::List(list) => list.fmt(f),
            Self::Matching(_) => f.write_str("Matching"),
        }
    }
}

/// `text` as a browser would send it: in lower case, without a default port or a final slash.
pub(crate) fn parse(text: &str) -> Result<HeaderValue, ConfigError> {
    let refuse = |fix: &str| ConfigError(format!("{text:?} is not an origin: {fix}"));
    let malformed = || refuse("write scheme://host or scheme://host:port, with no path");
    if text.contains('*') {
        return Err(refuse("for a wildcard use Cors::any or Cors::matching"));
    }
    if !text.is_ascii() {
        return Err(refuse("write the host in its xn-- form, as browsers do"));
    }

    let lower = text.trim().to_ascii_lowercase();
    let written = lower.strip_suffix('/').unwrap_or(&lower);
    let uri: Uri = written.parse().map_err(|_| malformed())?;
    let (scheme, host) = uri.scheme_str().zip(uri.host()).ok_or_else(malformed)?;
    let without_port = format!("{scheme}://{host}");
    let with_port = match uri.port_u16() {
        Some(port) => format!("{without_port}:{port}"),
        None => without_port.clone(),
    };
    if host.is_empty() || with_port != written {
        return Err(malformed());
    }
    let origin = match (scheme, uri.port_u16()) {
        ("http", Some(80)) | ("https", Some(443)) => without_port,
        _ => with_port,
    };
    origin.try_into().map_err(|_| malformed())
}
