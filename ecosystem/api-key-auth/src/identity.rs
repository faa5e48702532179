//! Whose key it was.

use std::any::type_name;

use axum_core::extract::FromRequestParts;
use onion::http::request::Parts;
use onion::{Refusal, Request};

/// Extracts what the function of [`ApiKeyAuth::lookup`](crate::ApiKeyAuth::lookup) found.
///
/// If no look-up on the route yields a `T`, the answer is a 500 and the log names the fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity<T>(pub T);

impl<T: Send + Sync + 'static> Identity<T> {
    /// The identity of a request that has passed the look-up, for middleware further in.
    pub fn of(request: &Request) -> Option<&T> {
        request.extensions().get::<Self>().map(|found| &found.0)
    }
}

impl<T: Clone + Send + Sync + 'static, S: Sync> FromRequestParts<S> for Identity<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        parts.extensions.get::<Self>().cloned().ok_or_else(|| {
            Refusal::internal(format!(
                "the request has no Identity<{}>: put the route behind an ApiKeyAuth::lookup \
                 that yields this type",
                type_name::<T>()
            ))
        })
    }
}
