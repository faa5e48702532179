//! Where in a request the key is, and how a client is told so.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use onion::http::header::{AUTHORIZATION, WWW_AUTHENTICATE};
use onion::http::{HeaderName, HeaderValue};
use onion::{Credential, Refusal, Request, SecurityScheme};

#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// Holds the scheme.
    Authorization(String),
    Header(HeaderName),
    Query(String),
}

static DEFAULT: [Source; 1] = [Source::Header(HeaderName::from_static("x-api-key"))];

/// The places to look, in order. `None` stands for the default.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Option<Arc<[Source]>>);

impl Sources {
    pub(crate) fn add(&mut self, source: Source) {
        let earlier = self.0.as_deref().unwrap_or_default();
        self.0 = Some(earlier.iter().cloned().chain([source]).collect());
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Source> {
        self.0.as_deref().unwrap_or(&DEFAULT).iter()
    }

    pub(crate) fn missing_key(&self) -> Refusal {
        let places: Vec<_> = self.iter().map(Source::to_string).collect();
        let message = format!("Send an API key in {}", places.join(" or "));
        self.challenge(Refusal::unauthorized(message).with_code("missing_api_key"))
    }

    pub(crate) fn invalid_key(&self) -> Refusal {
        let refusal = Refusal::unauthorized("The API key is not valid");
        self.challenge(refusal.with_code("invalid_api_key"))
    }

    /// HTTP requires a challenge on every 401, though no scheme is registered for API keys.
    fn challenge(&self, refusal: Refusal) -> Refusal {
        let chosen = self.iter().find_map(|source| match source {
            Source::Authorization(scheme) => scheme.parse().ok(),
            _ => None,
        });
        let scheme = chosen.unwrap_or(HeaderValue::from_static("ApiKey"));
        refusal.with_header(WWW_AUTHENTICATE, scheme)
    }
}

impl Source {
    /// So that middleware further in knows the header for a credential, whatever its name.
    pub(crate) fn mark_as_sensitive(&self, request: &mut Request) {
        if let Self::Header(name) = self
            && let Some(value) = request.headers_mut().get_mut(name)
        {
            value.set_sensitive(true);
        }
    }

    /// An empty key counts as none.
    pub(crate) fn read<'a>(&self, request: &'a Request) -> Option<Cow<'a, str>> {
        let key = match self {
            Self::Authorization(scheme) => {
                let line = request.headers().get(AUTHORIZATION)?.as_bytes();
                let (sent, rest) = line.split_at_checked(scheme.len())?;
                let key = rest.strip_prefix(b" ");
                let key = key.filter(|_| sent.eq_ignore_ascii_case(scheme.as_bytes()))?;
                String::from_utf8_lossy(key.trim_ascii())
            }
            Self::Header(name) => String::from_utf8_lossy(request.headers().get(name)?.as_bytes()),
            Self::Query(name) => {
                let mut pairs = form_urlencoded::parse(request.uri().query()?.as_bytes());
                pairs.find(|(listed, _)| listed == name)?.1
            }
        };
        Some(key).filter(|key| !key.is_empty())
    }

    pub(crate) fn describe(&self, name: String) -> SecurityScheme {
        let credential = match self {
            Self::Authorization(scheme) if scheme.eq_ignore_ascii_case("bearer") => {
                Credential::Bearer
            }
            // OpenAPI tools know no other scheme, so the reader has to type the whole header.
            Self::Authorization(scheme) => {
                return SecurityScheme::new(name, Credential::Header("Authorization".into()))
                    .with_description(format!("An API key, written as `{scheme} <key>`"));
            }
            Self::Header(header) => Credential::Header(header.to_string()),
            Self::Query(parameter) => Credential::Query(parameter.clone()),
        };
        SecurityScheme::new(name, credential)
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Authorization(scheme) => write!(f, "the Authorization header, after {scheme}"),
            Self::Header(name) => write!(f, "the {name} header"),
            Self::Query(name) => write!(f, "the {name} query parameter"),
        }
    }
}
