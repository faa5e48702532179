//! Where in a request the token is.

use std::borrow::Cow;

use onion::http::HeaderName;
use onion::http::header::{AUTHORIZATION, COOKIE};
use onion::{Credential, Request, SecurityScheme};

pub(crate) const BEARER: &str = "Bearer";
pub(crate) static DEFAULT: [Source; 1] = [Source::Authorization(Cow::Borrowed(BEARER))];

#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// Holds the scheme.
    Authorization(Cow<'static, str>),
    Header(HeaderName),
    Cookie(String),
    Query(String),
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

    /// An empty token counts as none.
    pub(crate) fn read<'a>(&self, request: &'a Request) -> Option<Cow<'a, str>> {
        let headers = request.headers();
        let token = match self {
            Self::Authorization(scheme) => {
                let line = headers.get(AUTHORIZATION)?.as_bytes();
                let (sent, rest) = line.split_at_checked(scheme.len())?;
                let token = rest.strip_prefix(b" ");
                text(token.filter(|_| sent.eq_ignore_ascii_case(scheme.as_bytes()))?)
            }
            Self::Header(name) => text(headers.get(name)?.as_bytes()),
            Self::Cookie(name) => {
                // As bytes, so that a neighbour that is not ASCII does not hide the token.
                let lines = headers.get_all(COOKIE).iter();
                let mut pairs = lines.flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
                let value = pairs.find_map(|pair| {
                    pair.trim_ascii()
                        .strip_prefix(name.as_bytes())?
                        .strip_prefix(b"=")
                })?;
                let unquoted = value
                    .strip_prefix(b"\"")
                    .and_then(|rest| rest.strip_suffix(b"\""));
                text(unquoted.unwrap_or(value))
            }
            Self::Query(name) => {
                let mut pairs = form_urlencoded::parse(request.uri().query()?.as_bytes());
                pairs.find(|(listed, _)| listed == name)?.1
            }
        };
        Some(token).filter(|token| !token.is_empty())
    }

    pub(crate) fn describe(&self, name: String, sign_in: Option<String>) -> SecurityScheme {
        let credential = match self {
            Self::Authorization(scheme) if scheme.eq_ignore_ascii_case(BEARER) => {
                sign_in.map_or(Credential::Bearer, Credential::OpenIdConnect)
            }
            // OpenAPI tools know no other scheme, so the reader has to type the whole header.
            Self::Authorization(scheme) => {
                return SecurityScheme::new(name, Credential::Header("Authorization".into()))
                    .with_description(format!("A JSON Web Token, written as `{scheme} <token>`"));
            }
            Self::Header(header) => Credential::Header(header.to_string()),
            Self::Cookie(cookie) => Credential::Cookie(cookie.clone()),
            Self::Query(parameter) => Credential::Query(parameter.clone()),
        };
        SecurityScheme::new(name, credential).with_description("A JSON Web Token")
    }
}

fn text(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = bytes.trim_ascii();
    // The strict check is several times quicker on the ASCII of a real token.
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}
