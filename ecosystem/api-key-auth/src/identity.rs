//! Whose key it was.

use std::any::type_name;

use axum_core::extract::{FromRequestParts, OptionalFromRequestParts};
use onion::http::request::Parts;
use onion::{Refusal, Request};

use crate::source::Sources;

/// Extracts what the function of [`ApiKeyAuth::lookup`](crate::ApiKeyAuth::lookup) found.
///
/// Behind [`ApiKeyAuth::optional`](crate::ApiKeyAuth::optional), `Option<Identity<T>>` is `None` for
/// a request with no key, and `Identity<T>` refuses it with a 401. If no look-up on the route yields
/// a `T`, both are a 500 and the log names the fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity<T>(pub T);

onion::needs_provider!(Identity<()>, "an ApiKeyAuth::lookup");

impl<T: Send + Sync + 'static> Identity<T> {
    /// The identity of a request that has passed the look-up, for middleware further in.
    pub fn of(request: &Request) -> Option<&T> {
        request.extensions().get::<Self>().map(|found| &found.0)
    }
}

/// The extension that marks a request which was let through with no key.
#[derive(Clone)]
pub(crate) struct Keyless(pub(crate) Sources);

impl<T: Clone + Send + Sync + 'static, S: Sync> FromRequestParts<S> for Identity<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        match (parts.extensions.get::<Self>(), parts.extensions.get()) {
            (Some(identity), _) => Ok(identity.clone()),
            (None, Some(Keyless(sources))) => Err(sources.missing_key()),
            (None, None) => Err(no_lookup::<T>()),
        }
    }
}

impl<T: Clone + Send + Sync + 'static, S: Sync> OptionalFromRequestParts<S> for Identity<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Option<Self>, Refusal> {
        match parts.extensions.get::<Self>() {
            None if parts.extensions.get::<Keyless>().is_none() => Err(no_lookup::<T>()),
            identity => Ok(identity.cloned()),
        }
    }
}

fn no_lookup<T>() -> Refusal {
    Refusal::internal(format!(
        "the request has no Identity<{}>: put the route behind an ApiKeyAuth::lookup \
         that yields this type",
        type_name::<T>()
    ))
}
