//! What the token says, for the handler.

use std::sync::Arc;

use axum_core::extract::{FromRequestParts, OptionalFromRequestParts};
use onion::http::request::Parts;
use onion::{Refusal, Request};
use serde::de::DeserializeOwned;

use crate::grants::ClaimPath;
use crate::rejection::{Challenge, Rejection};

/// Extracts the claims of the verified token as a `T`.
///
/// Claims that do not fit `T` are a 401. Behind [`JwtAuth::optional`](crate::JwtAuth::optional),
/// `Option<Claims<T>>` is `None` for a request with no token, and `Claims<T>` refuses it. On a
/// route with no [`JwtAuth`](crate::JwtAuth), both are a 500 and the log names the fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Claims<T>(pub T);

onion::needs_provider!(Claims<()> => Admitted, "a JwtAuth");

impl<T: DeserializeOwned> Claims<T> {
    /// The claims of a request whose token has been verified, for middleware further in. `None` if
    /// there are none, or they do not fit `T`.
    pub fn of(request: &Request) -> Option<T> {
        request.extensions().get::<Admitted>()?.claims().ok()?
    }
}

/// The extension by which the middleware speaks to the extractors and to `Require`.
#[derive(Clone)]
pub(crate) struct Admitted {
    /// JSON, or `None` if there was no token.
    pub(crate) payload: Option<Vec<u8>>,
    pub(crate) challenge: Challenge,
    pub(crate) role_claims: Option<Arc<[ClaimPath]>>,
}

impl Admitted {
    fn of(parts: &Parts) -> Result<&Self, Refusal> {
        parts.extensions.get().ok_or_else(|| {
            Refusal::internal(
                "a handler takes Claims but no token was checked: put the route behind JwtAuth",
            )
        })
    }

    fn claims<T: DeserializeOwned>(&self) -> Result<Option<T>, Refusal> {
        let claims = self
            .payload
            .as_deref()
            .map(serde_json::from_slice)
            .transpose();
        claims.map_err(|error| Rejection::Unfit(error).refusal(&self.challenge))
    }
}

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Claims<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        let admitted = Admitted::of(parts)?;
        let claims = admitted.claims()?.map(Self);
        claims.ok_or_else(|| Rejection::Missing.refusal(&admitted.challenge))
    }
}

impl<T: DeserializeOwned, S: Sync> OptionalFromRequestParts<S> for Claims<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Option<Self>, Refusal> {
        Ok(Admitted::of(parts)?.claims()?.map(Self))
    }
}
