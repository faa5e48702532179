//! What the claims of a well-signed token have to say.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use serde::Deserialize;

use crate::rejection::Rejection;

type Check = dyn Fn(&[u8]) -> bool + Send + Sync;

#[derive(Clone)]
pub(crate) struct Rules {
    pub(crate) issuers: Vec<String>,
    pub(crate) audiences: Vec<String>,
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

/// Issuers disagree on the name of this claim, and on whether it is a list.
#[derive(Deserialize)]
struct Granted<'a> {
    #[serde(borrow)]
    scope: Option<Texts<'a>>,
    #[serde(borrow)]
    scp: Option<Texts<'a>>,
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
    pub(crate) fn check(&self, payload: &[u8]) -> Result<(), Rejection> {
        let claims: Registered = serde_json::from_slice(payload).map_err(Rejection::Unfit)?;
        self.check_parties(&claims)?;
        self.check_times(&claims)?;
        if !self.scopes.is_empty() && !self.has_scopes(payload) {
            return Err(Rejection::InsufficientScope(self.scopes.join(" ")));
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
        let is_for_us = match &claims.aud {
            Some(audiences) => audiences
                .iter()
                .any(|audience| is_in(&self.audiences, audience)),
            None => self.audiences.is_empty(),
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

    fn has_scopes(&self, payload: &[u8]) -> bool {
        let Ok(Granted { scope, scp }) = serde_json::from_slice(payload) else {
            return false;
        };
        self.scopes.iter().all(|required| {
            let texts = scope.iter().chain(&scp).flat_map(Texts::iter);
            texts
                .flat_map(|text| text.split(' '))
                .any(|granted| granted == required)
        })
    }
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            issuers: Vec::new(),
            audiences: Vec::new(),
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
