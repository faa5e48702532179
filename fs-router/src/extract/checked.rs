//! Rules that a schema cannot state.

use std::ops::Deref;

use axum_core::extract::{FromRequest, FromRequestParts};
use http::request::Parts;
use onion::{FieldError, Refusal, Request, RequestPart};

use crate::endpoint;
use crate::{DescribeRequest, Limits, Operation};

/// A rule in code, such as one across fields. [`Checked`] runs it.
pub trait Check {
    /// Adds an error for each thing that is wrong. The value has passed its schema.
    fn check(&self, errors: &mut FieldErrors);
}

/// The errors that a [`Check`] finds.
#[derive(Debug)]
pub struct FieldErrors {
    part: RequestPart,
    errors: Vec<FieldError>,
}

impl FieldErrors {
    /// Adds an error. `path` is a JSON Pointer, such as `/lines/0/price`.
    pub fn add(&mut self, path: impl Into<String>, message: impl Into<String>) {
        self.errors.push(FieldError::new(self.part, path, message));
    }
}

/// A validating extractor whose value also has to pass its [`Check`]. Those errors join the same
/// 400 as all others.
///
/// ```
/// use fs_router::prelude::*;
///
/// #[derive(Deserialize, JsonSchema)]
/// pub struct Prices {
///     min: u32,
///     max: u32,
/// }
///
/// impl Check for Prices {
///     fn check(&self, errors: &mut FieldErrors) {
///         if self.max < self.min {
///             errors.add("/max", "must not be below min");
///         }
///     }
/// }
///
/// pub async fn get(Checked(Query(prices)): Checked<Query<Prices>>) {}
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Checked<E>(pub E);

/// An extractor that [`Checked`] can wrap. It dereferences to its value, and its rejection is an
/// [`Error`](crate::Error).
pub trait Validated: Deref {
    /// Where the value comes from, and so where its errors are listed.
    const PART: RequestPart;
}

fn run<E: Validated<Target: Check>>(extracted: E, limits: Limits) -> Result<Checked<E>, Refusal> {
    let mut found = FieldErrors {
        part: E::PART,
        errors: Vec::new(),
    };
    extracted.check(&mut found);
    if found.errors.is_empty() {
        Ok(Checked(extracted))
    } else {
        Err(Refusal::invalid(found.errors).with_field_error_limit(limits.field_errors))
    }
}

impl<S: Sync, E> FromRequestParts<S> for Checked<E>
where
    E: FromRequestParts<S, Rejection = Refusal> + Validated<Target: Check>,
{
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Refusal> {
        let limits = endpoint::limits(&parts.extensions);
        run(E::from_request_parts(parts, state).await?, limits)
    }
}

impl<S: Sync, E> FromRequest<S> for Checked<E>
where
    E: FromRequest<S, Rejection = Refusal> + Validated<Target: Check>,
{
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &S) -> Result<Self, Refusal> {
        let limits = endpoint::limits(request.extensions());
        run(E::from_request(request, state).await?, limits)
    }
}

impl<E: DescribeRequest> DescribeRequest for Checked<E> {
    fn describe(operation: &mut Operation) {
        E::describe(operation);
    }
}
