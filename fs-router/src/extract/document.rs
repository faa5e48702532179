//! JSON and form bodies, typed and checked.

use axum_core::extract::{FromRequest, OptionalFromRequest};
use futures_util::TryFutureExt;
use http_body::Body as _;
use onion::{Refusal, Request, RequestPart};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;

use super::checked::Validated;
use super::gathered::{Format, Gathered};
use super::input::memory;
use crate::describe::InputSource;
use crate::{DescribeRequest, Json, Operation};

/// An `application/x-www-form-urlencoded` body, checked against the schema of `T`.
///
/// Its text is read as a [`Query`](crate::Query)'s is. A browser sends nothing for a checkbox that
/// is off, so give that field `#[serde(default)]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Form<T>(pub T);

/// A [`Json`] or a [`Form`] body, whichever its `Content-Type` says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct JsonOrForm<T>(pub T);

crate::macros::deref_to_value!(Form, JsonOrForm);

macro_rules! body_extractors {
    ($($extractor:ident takes $formats:expr;)*) => {$(
        impl<S: Sync, T: DeserializeOwned + JsonSchema + 'static> FromRequest<S> for $extractor<T> {
            type Rejection = Refusal;

            // Not `async`, whose future would have room for the whole request.
            fn from_request(request: Request, _: &S) -> impl Future<Output = Result<Self, Refusal>> {
                let gathered = Gathered::of(request, &$formats, memory::<T>);
                gathered.and_then(Gathered::read).map_ok(Self)
            }
        }

        /// `None` when the body is empty.
        impl<S: Sync, T> OptionalFromRequest<S> for $extractor<T>
        where
            T: DeserializeOwned + JsonSchema + 'static,
        {
            type Rejection = Refusal;

            async fn from_request(request: Request, _: &S) -> Result<Option<Self>, Refusal> {
                if request.body().is_end_stream() {
                    return Ok(None);
                }
                let gathered = Gathered::of(request, &$formats, memory::<T>).await?;
                match gathered.is_empty() {
                    true => Ok(None),
                    false => gathered.read().await.map(Self).map(Some),
                }
            }
        }

        impl<T: DeserializeOwned + JsonSchema + 'static> DescribeRequest for $extractor<T> {
            fn describe(operation: &mut Operation) {
                for format in $formats {
                    operation.enforced_input::<T>(InputSource::Body(format.media_type().into()));
                }
            }
        }

        impl<T> Validated for $extractor<T> {
            const PART: RequestPart = RequestPart::Body;
        }
    )*};
}

body_extractors! {
    Json takes [Format::Json];
    Form takes [Format::Form];
    JsonOrForm takes [Format::Json, Format::Form];
}
