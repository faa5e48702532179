//! Which origins are allowed.

use std::fmt;
use std::sync::Arc;

use onion::http::HeaderValue;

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

pub(crate) fn parse(text: &str) -> Result<HeaderValue, ConfigError> {
    let fix = |general| match text.contains('*') {
        true => "for a wildcard use Cors::any or Cors::matching",
        false => general,
    };
    onion::parse_origin(text)
        .map_err(|general| ConfigError(format!("{text:?} is not an origin: {}", fix(general))))
}
