//! Descriptions of the extractors and responses of other crates.

use std::any::TypeId;
use std::borrow::Cow;
use std::convert::Infallible;

use axum::response::{Html, NoContent, Redirect, Sse};
use bytes::Bytes;
use http::{HeaderMap, StatusCode};
use onion::{Body, Provided, Refusal};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use super::Status;
use crate::{DescribeRequest, DescribeResponse, Operation};

/// When a refusal comes whose status is chosen at run time.
pub(crate) const UNSPECIFIED: &str = "The request was refused";

const TEXT: &str = "text/plain";
const BYTES: &str = "application/octet-stream";

/// The schema of raw bytes.
pub(crate) struct Binary;

impl JsonSchema for Binary {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Binary".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", "format": "binary" })
    }
}

impl<E: DescribeRequest> DescribeRequest for Option<E> {
    fn describe(operation: &mut Operation) {
        let (known, refusals) = (operation.inputs.len(), operation.refusals.len());
        operation.leniently(E::describe);
        for input in operation.inputs.iter_mut().skip(known) {
            input.is_optional = true;
        }
        // That is the refusal for its absence.
        let missing = Status::Exact(StatusCode::PRECONDITION_REQUIRED);
        let mut added = operation.refusals.split_off(refusals);
        added.retain(|(status, _)| *status != missing);
        operation.refusals.extend(added);
    }
}

impl<E: DescribeRequest, Rejection> DescribeRequest for Result<E, Rejection> {
    fn describe(operation: &mut Operation) {
        operation.leniently(E::describe);
    }
}

impl<T: 'static> DescribeRequest for Provided<T> {
    fn describe(operation: &mut Operation) {
        operation.needs::<T>();
    }
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: DescribeRequest, $($rest: DescribeRequest),*> DescribeRequest for ($first, $($rest),*) {
            fn describe(operation: &mut Operation) {
                operation.extractor($first::describe);
                $(operation.extractor($rest::describe);)*
            }
        }

        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H);

impl DescribeRequest for String {
    fn describe(operation: &mut Operation) {
        operation.request_body::<Self>(TEXT);
    }
}

impl DescribeRequest for Bytes {
    fn describe(operation: &mut Operation) {
        operation.request_body::<Binary>(BYTES);
    }
}

#[cfg(feature = "ws")]
impl DescribeRequest for axum::extract::WebSocketUpgrade {
    fn describe(operation: &mut Operation) {
        operation.response(StatusCode::SWITCHING_PROTOCOLS, "A WebSocket opens");
    }
}

macro_rules! bodies {
    ($($response:ty $(where $generic:ident)? => $schema:ty, $media_type:expr;)*) => {$(
        impl$(<$generic>)? DescribeResponse for $response {
            fn describe(operation: &mut Operation) {
                operation.response_body::<$schema>(StatusCode::OK, $media_type);
            }
        }
    )*};
}

bodies! {
    String => String, TEXT;
    &'static str => String, TEXT;
    Cow<'static, str> => String, TEXT;
    Box<str> => String, TEXT;
    Bytes => Binary, BYTES;
    Vec<u8> => Binary, BYTES;
    &'static [u8] => Binary, BYTES;
    Body => Binary, "*/*";
    Html<T> where T => String, "text/html";
    Sse<T> where T => String, "text/event-stream";
}

macro_rules! bodiless {
    ($($response:ty => $status:expr;)*) => {$(
        impl DescribeResponse for $response {
            fn describe(operation: &mut Operation) {
                operation.answer($status, None);
            }
        }
    )*};
}

bodiless! {
    () => Status::Exact(StatusCode::OK);
    HeaderMap => Status::Exact(StatusCode::OK);
    NoContent => Status::Exact(StatusCode::NO_CONTENT);
    Redirect => Status::Unknown;
    StatusCode => Status::Unknown;
}

impl DescribeResponse for Infallible {
    fn describe(_: &mut Operation) {}
}

impl DescribeResponse for Refusal {
    fn describe(operation: &mut Operation) {
        let when = UNSPECIFIED.into();
        operation.refusals.push((Status::ClientError, when));
    }
}

impl<T: DescribeResponse, E: DescribeResponse> DescribeResponse for Result<T, E> {
    fn describe(operation: &mut Operation) {
        T::describe(operation);
        E::describe(operation);
    }
}

/// Describes the `T` at the end of a tuple whose `First` part may replace its status.
fn behind<First: 'static, T: DescribeResponse>(operation: &mut Operation) {
    let known = operation.answers.len();
    T::describe(operation);
    if TypeId::of::<First>() == TypeId::of::<StatusCode>() {
        for answer in operation.answers.iter_mut().skip(known) {
            answer.status = Status::Unknown;
        }
    }
}

impl<First: 'static, T: DescribeResponse> DescribeResponse for (First, T) {
    fn describe(operation: &mut Operation) {
        behind::<First, T>(operation);
    }
}

impl<First: 'static, Second, T: DescribeResponse> DescribeResponse for (First, Second, T) {
    fn describe(operation: &mut Operation) {
        behind::<First, T>(operation);
    }
}
