//! What the claims of a well-signed token have to say.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::grants;
use crate::header::Header;
use crate::rejection::Rejection;

pub(crate) type Check = dyn Fn(&[u8]) -> bool + Send + Sync;

/// Claims that do not fit `T` fail the check.
pub(crate) fn typed_check<T: DeserializeOwned>(
    check: impl Fn(&T) -> bool + Send + Sync + 'static,
) -> Arc<Check> {
    Arc::new(move |payload| serde_json::from_slice(payload).is_ok_and(|claims| check(&claims)))
}

#[derive(Clone)]
pub(crate) struct Rules {
    pub(crate) issuers: Vec<String>,
    pub(crate) audiences: Vec<String>,
    pub(crate) needs_audience: bool,
    pub(crate) token_type: Option<String>,
    pub(crate) leeway: Duration,
    pub(crate) needs_expiry: bool,
    pub(crate) scopes: Vec<String>,
    pub(crate) checks: Vec<Arc<Check>>,
}

#[derive(Deserialize)]
struct Registered<'a> {
    exp: Option<f64>,
    nbf: Option<f64>,
    #[serde(borrow)]
    iss: Option<Text<'a>>,
    #[serde(borrow)]
    aud: Option<Texts<'a>>,
}

/// Serde borrows for a `Cow` only where it is a field by itself.
#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

#[derive(Deserialize)]
#[serde(untagged)]
enum Texts<'a> {
    One(#[serde(borrow)] Text<'a>),
    Many(#[serde(borrow)] Vec<Text<'a>>),
}

impl Texts<'_> {
    fn iter(&self) -> impl Iterator<Item = &str> {
        let texts = match self {
            Self::One(text) => std::slice::from_ref(text),
            Self::Many(texts) => texts,
        };
        texts.iter().map(|text| &*text.0)
    }
}

pub(crate) fn since_epoch() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

impl Rules {
    pub(crate) fn check_header(&self, header: &Header) -> Result<(), Rejection> {
        match &self.token_type {
            Some(wanted) if !header.has_type(wanted) => {
                Err(Rejection::Invalid("The token is not of the expected type"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn check(&self, payload: &[u8]) -> Result<(), Rejection> {
        let claims: Registered = serde_json::from_slice(payload).map_err(Rejection::Unfit)?;
        self.check_parties(&claims)?;
        self.check_times(&claims)?;
        if !self.scopes.is_empty() && !grants::has_all_scopes(payload, &self.scopes) {
            return Err(Rejection::InsufficientScope(
                self.scopes.join(" "),
                grants::scopes(payload),
            ));
        }
        if !self.checks.iter().all(|check| check(payload)) {
            return Err(Rejection::Forbidden);
        }
        Ok(())
    }

    /// Whether some valid tokens are not enough.
    pub(crate) fn has_requirements(&self) -> bool {
        !(self.scopes.is_empty() && self.checks.is_empty())
    }

    fn check_parties(&self, claims: &Registered) -> Result<(), Rejection> {
        let is_in = |list: &[String], name: &str| list.iter().any(|listed| listed == name);
        let is_trusted = |issuer: &Text| is_in(&self.issuers, &issuer.0);
        if !self.issuers.is_empty() && !claims.iss.as_ref().is_some_and(is_trusted) {
            return Err(Rejection::Invalid("The token is not from a trusted issuer"));
        }
        let mut named = claims.aud.iter().flat_map(Texts::iter);
        let is_for_us = match self.audiences.as_slice() {
            [] => named.next().is_none(),
            _ if claims.aud.is_none() => !self.needs_audience,
            ours => named.any(|audience| is_in(ours, audience)),
        };
        if !is_for_us {
            return Err(Rejection::Invalid(
                "The token is not meant for this audience",
            ));
        }
        Ok(())
    }

    fn check_times(&self, claims: &Registered) -> Result<(), Rejection> {
        let (now, leeway) = (since_epoch().as_secs_f64(), self.leeway.as_secs_f64());
        if self.needs_expiry && claims.exp.is_none() {
            Err(Rejection::Invalid("The token has no expiry"))
        } else if claims.exp.is_some_and(|end| now >= end + leeway) {
            Err(Rejection::Expired)
        } else if claims.nbf.is_some_and(|start| now < start - leeway) {
            Err(Rejection::Invalid("The token is not valid yet"))
        } else {
            Ok(())
        }
    }
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            issuers: Vec::new(),
            audiences: Vec::new(),
            needs_audience: true,
            token_type: None,
            leeway: Duration::from_secs(30),
            needs_expiry: true,
            scopes: Vec::new(),
            checks: Vec::new(),
        }
    }
}

impl fmt::Debug for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rules")
            .field("issuers", &self.issuers)
            .field("audiences", &self.audiences)
            .field("leeway", &self.leeway)
            .field("scopes", &self.scopes)
            .finish_non_exhaustive()
    }
}
