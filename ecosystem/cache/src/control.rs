//! Which `Cache-Control` a response gets.

use onion::Response;
use onion::http::HeaderValue;
use onion::http::header::SET_COOKIE;

const NO_STORE: HeaderValue = HeaderValue::from_static("no-store");

#[derive(Clone, Debug)]
pub(crate) enum Control {
    NoStore,
    Store {
        usual: HeaderValue,
        /// For a response that may belong to one user.
        personal: HeaderValue,
    },
}

impl Control {
    /// Takes directives that this crate wrote, which are always valid.
    pub(crate) fn store(usual: &str, personal: &str) -> Self {
        match (usual.parse(), personal.parse()) {
            (Ok(usual), Ok(personal)) => Self::Store { usual, personal },
            _ => Self::NoStore,
        }
    }

    /// The same with `stale-while-revalidate`, unless no copy may be used without asking.
    pub(crate) fn allowing_stale(&self, seconds: u64) -> Option<Self> {
        let Self::Store { usual, personal } = self else {
            return None;
        };
        let extend = |value: &HeaderValue| {
            let text = value
                .to_str()
                .ok()
                .filter(|text| text.contains("max-age"))?;
            let fresh = text.split(", stale-while-revalidate").next()?;
            Some(format!("{fresh}, stale-while-revalidate={seconds}"))
        };
        Some(Self::store(&extend(usual)?, &extend(personal)?))
    }

    pub(crate) fn choose(&self, response: &Response, authorized: bool) -> HeaderValue {
        match (self, response.status().as_u16()) {
            (Self::Store { usual, personal }, 200..=299 | 301 | 304 | 308) => {
                let is_personal = authorized || response.headers().contains_key(SET_COOKIE);
                if is_personal { personal } else { usual }.clone()
            }
            _ => NO_STORE,
        }
    }
}
