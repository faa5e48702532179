//! A response with another status or with more headers, which the document knows of.

use axum_core::BoxError;
use http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use onion::{IntoResponse, Refusal, Response};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::describe::{ResponseHeaders, SchemaOf, Status};
use crate::{DescribeResponse, Operation};

/// `T` with the status `STATUS`, in the OpenAPI document too. If `T` is an error, it keeps its own.
///
/// ```
/// use fs_router::WithStatus;
/// use fs_router::prelude::*;
///
/// pub async fn post() -> WithStatus<202, Json<u32>> {
///     WithStatus(Json(7))
/// }
/// ```
///
/// A number that is no final status does not compile.
///
/// ```compile_fail,E0080
/// # use fs_router::{WithStatus, onion::IntoResponse};
/// WithStatus::<2020, _>("Accepted").into_response();
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WithStatus<const STATUS: u16, T>(pub T);

impl<const STATUS: u16, T> WithStatus<STATUS, T> {
    const CODE: StatusCode = match (STATUS, StatusCode::from_u16(STATUS)) {
        (200..=599, Ok(code)) => code,
        _ => panic!("WithStatus takes a status from 200 to 599"),
    };
}

impl<const STATUS: u16, T: IntoResponse> IntoResponse for WithStatus<STATUS, T> {
    fn into_response(self) -> Response {
        let mut response = self.0.into_response();
        if response.status().as_u16() < 400 {
            *response.status_mut() = Self::CODE;
        }
        response
    }
}

impl<const STATUS: u16, T: DescribeResponse> DescribeResponse for WithStatus<STATUS, T> {
    fn describe(operation: &mut Operation) {
        for answer in operation.successes_of(T::describe) {
            answer.status = Status::Exact(Self::CODE);
        }
    }
}

/// `T` with a header for each field of `H`, in the OpenAPI document too.
///
/// The field `x_total` writes the header `X-Total`. A `None` writes none, and a list one for each
/// item. If `T` is an error, it gets no headers. A value that no header can hold makes a 500.
///
/// ```
/// use fs_router::WithHeaders;
/// use fs_router::prelude::*;
///
/// #[derive(Serialize, JsonSchema)]
/// pub struct Count {
///     /// How many there are in all
///     x_total: u32,
/// }
///
/// pub async fn get() -> WithHeaders<Count, Json<Vec<u32>>> {
///     WithHeaders(Count { x_total: 40 }, Json(vec![1, 2]))
/// }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WithHeaders<H, T>(pub H, pub T);

impl<H: Serialize, T: IntoResponse> IntoResponse for WithHeaders<H, T> {
    fn into_response(self) -> Response {
        let mut response = self.1.into_response();
        if response.status().as_u16() >= 400 {
            return response;
        }
        match write(&self.0, response.headers_mut()) {
            Ok(()) => response,
            Err(error) => Refusal::internal(error).into_response(),
        }
    }
}

impl<H: JsonSchema + 'static, T: DescribeResponse> DescribeResponse for WithHeaders<H, T> {
    fn describe(operation: &mut Operation) {
        for answer in operation.successes_of(T::describe) {
            (answer.headers).push(ResponseHeaders::Fields(SchemaOf::new::<H>()));
        }
    }
}

pub(crate) fn header_name(field: &str) -> String {
    field.to_ascii_lowercase().replace('_', "-")
}

fn write(fields: &impl Serialize, headers: &mut HeaderMap) -> Result<(), BoxError> {
    let Value::Object(fields) = serde_json::to_value(fields)? else {
        return Err("WithHeaders takes a struct or a map".into());
    };
    for (field, value) in fields {
        let name = HeaderName::try_from(header_name(&field))
            .map_err(|_| format!("{field:?} cannot be the name of a header"))?;
        let mut values = match value {
            Value::Array(values) => values,
            value => vec![value],
        };
        values.retain(|value| !value.is_null());
        if !values.is_empty() && name != http::header::SET_COOKIE {
            headers.remove(&name);
        }
        for value in values {
            let text = match value {
                Value::String(text) => text,
                other => other.to_string(),
            };
            let value = HeaderValue::try_from(text)
                .map_err(|_| format!("the value for the header {name} has a control character"))?;
            headers.try_append(&name, value)?;
        }
    }
    Ok(())
}
