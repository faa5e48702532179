//! JSON and form bodies, typed and checked.

use std::borrow::Cow;

use axum_core::extract::{FromRequest, OptionalFromRequest};
use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8};
use http::HeaderMap;
use http::header::CONTENT_TYPE;
use http_body::Body as _;
use onion::{Refusal, Request, RequestPart};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;

use super::checked::Validated;
use super::{body, body_limit, charset, coding, input, pairs};
use crate::describe::Source;
use crate::endpoint;
use crate::{DescribeRequest, Json, Limits, Operation};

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Json,
    Form,
}

impl Format {
    fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Form => "application/x-www-form-urlencoded",
        }
    }

    fn of(
        headers: &HeaderMap,
        accepted: &[Self],
    ) -> Result<(Self, Option<&'static Encoding>), Refusal> {
        let content_type = headers.get(CONTENT_TYPE);
        let is_exactly =
            |format: &&Self| content_type.is_some_and(|own| own == format.media_type());
        if let Some(format) = accepted.iter().find(is_exactly) {
            return Ok((*format, None));
        }
        if let Some(media_type) = body::media_type(headers) {
            let is_json = media_type.suffix() == Some(mime::JSON);
            let fits = |format: &&Self| {
                media_type.essence_str() == format.media_type()
                    || (is_json && **format == Self::Json)
            };
            if let Some(format) = accepted.iter().find(fits) {
                return Ok((*format, body::declared_charset(&media_type)?));
            }
        }
        let names: Vec<_> = accepted.iter().map(|format| format.media_type()).collect();
        Err(body::unsupported(format!(
            "Send the body with Content-Type: {}",
            names.join(" or ")
        )))
    }
}

/// A body in memory. Nothing here depends on the type that it will become.
struct Document {
    bytes: Bytes,
    format: Format,
    declared: Option<&'static Encoding>,
    limits: Limits,
}

impl Document {
    async fn read(request: Request, accepted: &[Format]) -> Result<Self, Refusal> {
        let (mut parts, body) = request.into_parts();
        let mut untyped = None;
        let (format, declared) = match (Format::of(&parts.headers, accepted), accepted) {
            // A request with no type may have no body either, which only reading it shows.
            (Err(refusal), [first, ..]) if !parts.headers.contains_key(CONTENT_TYPE) => {
                untyped = Some(refusal);
                (*first, None)
            }
            (outcome, _) => outcome?,
        };
        let limits = endpoint::limits(&parts.extensions);
        let limit = body_limit::of(&mut parts.extensions);
        let body = coding::decoded(&parts.headers, body, limit)?;
        let limit = if untyped.is_some() { 0 } else { limit };
        let bytes = body::collect(body, limit, limits.body_idle).await;
        Ok(Self {
            bytes: bytes.map_err(|refusal| untyped.unwrap_or(refusal))?,
            format,
            declared,
            limits,
        })
    }

    fn parse<T: DeserializeOwned + JsonSchema + 'static>(&self) -> Result<T, Refusal> {
        let (part, limits) = (RequestPart::Body, &self.limits);
        let unreadable = |fault| input::refuse_whole(part, fault);
        match self.format {
            Format::Json => {
                let rules = input::rules::<T>()?;
                let json = charset::decode_body(&self.bytes, self.declared).map_err(unreadable)?;
                let outcome = rules.read_json(&json, input::no_errors(limits));
                outcome.map_err(|errors| input::refusal(part, errors, limits, &str::to_owned))
            }
            Format::Form => {
                let (encoded, encoding) = self.form().map_err(unreadable)?;
                // A form that was saved as a file ends in a line break, which is not part of its last value.
                let last = encoded
                    .iter()
                    .rposition(|byte| !matches!(byte, b'\r' | b'\n'));
                let encoded = &encoded[..last.map_or(0, |at| at + 1)];
                pairs::read(encoded, encoding, part, limits)
            }
        }
    }

    /// A form's bytes, and the encoding of its text once the escapes are undone.
    fn form(&self) -> Result<(Cow<'_, [u8]>, Option<&'static Encoding>), String> {
        let (shown, bytes) = charset::sniff(&self.bytes)?;
        Ok(match shown.or(self.declared) {
            // The escapes in UTF-16 text stand for UTF-8, as they do in a URL.
            Some(wide) if !wide.is_ascii_compatible() => {
                let text = charset::decode(bytes, Some(wide))?;
                (text.into_owned().into_bytes().into(), Some(UTF_8))
            }
            narrow => (bytes.into(), narrow),
        })
    }
}

macro_rules! body_extractors {
    ($($extractor:ident takes $formats:expr;)*) => {$(
        impl<S: Sync, T: DeserializeOwned + JsonSchema + 'static> FromRequest<S> for $extractor<T> {
            type Rejection = Refusal;

            async fn from_request(request: Request, _: &S) -> Result<Self, Refusal> {
                Document::read(request, &$formats).await?.parse().map(Self)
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
                let document = Document::read(request, &$formats).await?;
                (!document.bytes.is_empty()).then(|| document.parse().map(Self)).transpose()
            }
        }

        impl<T: DeserializeOwned + JsonSchema + 'static> DescribeRequest for $extractor<T> {
            fn describe(operation: &mut Operation) {
                for format in $formats {
                    operation.enforced_input::<T>(Source::Body(format.media_type().into()));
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
