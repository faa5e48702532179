//! Responses that know their status and schema.

pub(crate) mod json;
mod map_json;
pub(crate) mod problem;
mod tagged;
mod wrappers;

use http::header::CONTENT_TYPE;
use http::{HeaderValue, StatusCode};
use onion::{IntoResponse, Refusal, Response};
use schemars::JsonSchema;
use serde::Serialize;

pub use self::map_json::MapJson;
#[cfg(any(feature = "files", feature = "__openapi"))]
pub(crate) use self::map_json::Verbatim;
pub use self::problem::problem_details;
pub use self::tagged::Tagged;
pub(crate) use self::tagged::tag;
#[cfg(feature = "__validate")]
pub(crate) use self::wrappers::header_name;
pub use self::wrappers::{WithHeaders, WithStatus};
use crate::{DescribeResponse, Operation};

/// A JSON body.
///
/// As a response it is a 200. As an extractor, with the `validate` feature, it takes
/// `application/json` or any `+json` type, and checks the body against the schema of `T`.
///
/// ```
/// use fs_router::prelude::*;
///
/// #[derive(Deserialize, Serialize, JsonSchema)]
/// pub struct Greeting {
///     #[schemars(length(min = 1, max = 80))]
///     text: String,
/// }
///
/// pub async fn post(Json(greeting): Json<Greeting>) -> Json<Greeting> {
///     Json(greeting)
/// }
/// ```
///
/// `Option<Json<T>>` is `None` for an empty body. After field errors the handler's other extractors
/// still run, so that one 400 lists them all. Any other rejection ends the request at once.
///
/// # Rules
///
/// These notes hold for every validating extractor. A number also has to fit its Rust type.
///
/// - `url` and `email` take ASCII alone. For other letters, use the formats `iri` and `idn-email`.
/// - A `rust_decimal::Decimal` arrives unrounded, and a range applies to `-5` and `"-5"` alike.
/// - `x-message` covers all of a field's rules, or is a map by keyword, as in
///   `{ "minLength": "…", "required": "…" }`. It appears in the OpenAPI document.
/// - Of garde's and validator's attributes, schemars reads `length`, `range` with `min` and `max`,
///   `email`, `url`, `ip`, `ipv4`, `ipv6`, `regex`, `pattern`, `contains`, `required` and `inner`.
/// - A whole number may be written `18.0` or `1e2`. A date and time may lack its seconds, have a
///   space for the `T` or for the zone's `+`, and have the zone `+0100` or `+01`.
///
/// # serde's attributes
///
/// | Attribute | What holds |
/// |---|---|
/// | `alias` | The same rules apply. The schema lists the main name alone, and a `Path` needs a folder of that name |
/// | `other` | That variant takes any unknown name, even a misspelt one |
/// | `untagged` | The first variant that serde can read decides. A value that breaks its rules gets a 400 |
/// | `flatten` on an `Option` | With none of its fields it is `None`. With only some, it is a 400 |
/// | `default` | Your default is not checked |
///
/// A field that is given twice is a 400. The fields of an enum's other variants count as unknown. A
/// variant with `#[schemars(skip)]` is refused, unless its enum has `#[serde(other)]` and lies
/// within a `flatten` or an enum that is not externally tagged.
///
/// Where validation cannot prove that the rules hold, it refuses input that serde would accept:
///
/// - In an untagged enum that is flattened, or holds other untagged enums, the first variant that
///   fits the value's shape decides.
/// - Within a `flatten` or an enum that is not externally tagged, a variant's alias may have to
///   satisfy the rules of every variant that its content fits.
/// - A flattened `Option` within another has to be given whenever the outer one is.
/// - The work of trying variants is limited to a fixed multiple of the input's size.
///
/// # Encodings
///
/// A body may be UTF-8 with or without a byte order mark, UTF-16, or in a declared charset. Other
/// bytes get a 400 with their position, and are never replaced.
///
/// | `Content-Encoding` | Feature | Also read | Largest window |
/// |---|---|---|---|
/// | `gzip`, `x-gzip` | `decompression` | Several members in a row | 32 KiB |
/// | `deflate` | `decompression` | A stream with no zlib header | 32 KiB |
/// | `br` | `brotli` | | 16 MiB |
/// | `zstd` | `zstd` | Several frames in a row | 8 MiB |
///
/// The body limit counts inflated bytes, and the compressed ones may exceed it by 1 KiB and 1/128.
/// A stream that is damaged, cut short, followed by other bytes or needs a larger window gets a
/// 400. Any other coding, or several, gets a 415 with `Accept-Encoding`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Json<T>(pub T);

/// A 201 with a JSON body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Created<T>(pub T);

pub(crate) fn json(status: StatusCode, value: &impl Serialize) -> Response {
    match json::to_vec(value) {
        Ok(bytes) => of_json(status, bytes),
        Err(error) => Refusal::internal(error).into_response(),
    }
}

fn of_json(status: StatusCode, bytes: Vec<u8>) -> Response {
    let mut response = Response::new(bytes.into());
    *response.status_mut() = status;
    let headers = response.headers_mut();
    *headers = crate::spare::headers();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}

macro_rules! json_responses {
    ($($response:ident => $status:ident),*) => {$(
        impl<T: Serialize> IntoResponse for $response<T> {
            fn into_response(self) -> Response {
                json(StatusCode::$status, &self.0)
            }
        }

        impl<T: JsonSchema + 'static> DescribeResponse for $response<T> {
            fn describe(operation: &mut Operation) {
                operation.response_body::<T>(StatusCode::$status, "application/json");
            }
        }
    )*};
}

json_responses!(Json => OK, Created => CREATED);
crate::macros::deref_to_value!(Json);
