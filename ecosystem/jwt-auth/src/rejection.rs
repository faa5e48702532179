//! Why a request is turned down, and how that is said.

use std::borrow::Cow;
use std::sync::Arc;

use onion::Refusal;
use onion::http::HeaderValue;
use onion::http::header::WWW_AUTHENTICATE;

/// What each `WWW-Authenticate` of a `JwtAuth` has.
#[derive(Clone)]
pub(crate) struct Challenge {
    pub(crate) scheme: Cow<'static, str>,
    pub(crate) metadata_url: Option<Arc<str>>,
}

pub(crate) enum Rejection {
    Missing,
    Invalid(&'static str),
    Expired,
    /// The claims do not have the type that the app reads them as.
    Unfit(serde_json::Error),
    /// Holds every required scope, with spaces between, and those that the token has.
    InsufficientScope(String, Vec<String>),
    /// Holds the roles that would do.
    MissingRole(String),
    Forbidden,
    #[cfg(feature = "jwks")]
    KeysUnavailable,
}

impl Rejection {
    /// The refusal, with a challenge as RFC 6750 words it.
    pub(crate) fn refusal(self, common: &Challenge) -> Refusal {
        let scheme = &*common.scheme;
        let invalid = |message| Refusal::unauthorized(message).with_code("invalid_token");
        let mut challenge = format!(r#"{scheme} error="invalid_token""#);
        let refusal = match self {
            Self::Missing => {
                challenge = scheme.into();
                Refusal::unauthorized("A token is required").with_code("missing_token")
            }
            Self::Invalid(message) => invalid(message),
            Self::Expired => invalid("The token has expired").with_code("expired_token"),
            Self::Unfit(cause) => invalid("The token lacks the expected claims").with_cause(cause),
            Self::InsufficientScope(scopes, mut asked) => {
                // A client that signs in again may ask for these alone, and must not lose what it has.
                let is_new = |held: &String| scopes.split(' ').all(|scope| scope != held);
                asked.retain(|held| common.metadata_url.is_some() && is_new(held));
                asked.push(scopes.clone());
                let asked = asked.join(" ");
                challenge = format!(r#"{scheme} error="insufficient_scope", scope="{asked}""#);
                Refusal::forbidden(format!("The token needs the scopes: {scopes}"))
                    .with_code("insufficient_scope")
            }
            Self::MissingRole(roles) => {
                return Refusal::forbidden(format!("The token needs the role {roles}"))
                    .with_code("missing_role");
            }
            Self::Forbidden => return Refusal::forbidden("The token does not allow this"),
            #[cfg(feature = "jwks")]
            Self::KeysUnavailable => {
                return Refusal::unavailable("The token could not be checked")
                    .with_code("keys_unavailable");
            }
        };
        if let Some(url) = &common.metadata_url {
            let joint = if challenge == scheme { " " } else { ", " };
            challenge += &format!(r#"{joint}resource_metadata="{url}""#);
        }
        match HeaderValue::try_from(challenge) {
            Ok(challenge) => refusal.with_header(WWW_AUTHENTICATE, challenge),
            Err(_) => refusal,
        }
    }
}
