//! Where in a request the key is.

use std::borrow::Cow;
use std::fmt;

use onion::http::HeaderName;
use onion::{Credential, Request};

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Header(HeaderName),
    Query(String),
}

pub(crate) static DEFAULT: [Source; 1] = [Source::Header(HeaderName::from_static("x-api-key"))];

impl Source {
    /// An empty key counts as none.
    pub(crate) fn read<'a>(&self, request: &'a Request) -> Option<Cow<'a, str>> {
        let key = match self {
            Self::Header(name) => String::from_utf8_lossy(request.headers().get(name)?.as_bytes()),
            Self::Query(name) => {
                let mut pairs = form_urlencoded::parse(request.uri().query()?.as_bytes());
                pairs.find(|(listed, _)| listed == name)?.1
            }
        };
        Some(key).filter(|key| !key.is_empty())
    }

    pub(crate) fn credential(&self) -> Credential {
        match self {
            Self::Header(name) => Credential::Header(name.to_string()),
            Self::Query(name) => Credential::Query(name.clone()),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Header(name) => write!(f, "the {name} header"),
            Self::Query(name) => write!(f, "the {name} query parameter"),
        }
    }
}
