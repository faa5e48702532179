//! One argument of a handler.

use axum_core::extract::{FromRequest, FromRequestParts};
use http::request::Parts;
use onion::__private::Slot;
use onion::{Body, IntoResponse};

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an extractor, or has to be the handler's last argument",
    label = "in this handler",
    note = "an extractor that reads the body, such as `Json`, `Form`, `String` or `Request`, has to come last",
    note = "a value that middleware provides goes inside `Provided`: `Provided(value): Provided<{Self}>`",
    note = "`Path<T>`, `Query<T>` and `Headers<T>` need `#[derive(Deserialize, JsonSchema)]` on `T`",
    note = "`State<T>` needs `include_routes!(\"…\", state = T)`, or `T: FromRef<{S}>` for a part of this tree's state"
)]
pub trait Argument<S>: Sized + Send + 'static {
    type Rejection: IntoResponse + 'static;

    fn extract(
        parts: &mut Parts,
        state: &S,
    ) -> impl Future<Output = Result<Self, Self::Rejection>> + Send;
}

#[diagnostic::do_not_recommend]
impl<S: Sync + 'static, T: FromRequestParts<S> + Send + 'static> Argument<S> for T {
    type Rejection = T::Rejection;

    #[inline]
    fn extract(
        parts: &mut Parts,
        state: &S,
    ) -> impl Future<Output = Result<Self, T::Rejection>> + Send {
        T::from_request_parts(parts, state)
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an extractor",
    label = "in this handler",
    note = "`Path<T>`, `Query<T>`, `Json<T>`, `Form<T>` and `Headers<T>` need `#[derive(Deserialize, JsonSchema)]` on `T`, and the feature `validate`",
    note = "a value that middleware provides goes inside `Provided`: `Provided(value): Provided<{Self}>`",
    note = "a plain value goes inside the one of those that says where it comes from: `Path(id): Path<u32>`",
    note = "`State<T>` needs `include_routes!(\"…\", state = T)`, or `T: FromRef<{S}>` for a part of this tree's state"
)]
pub trait LastArgument<S, Kind>: Sized + Send + 'static {
    type Rejection: IntoResponse + 'static;

    const READS_BODY: bool = false;

    fn extract(
        request: &mut Slot,
        state: &S,
    ) -> impl Future<Output = Result<Self, Self::Rejection>> + Send;
}

#[diagnostic::do_not_recommend]
impl<S: Sync + 'static, T: FromRequestParts<S> + Send + 'static> LastArgument<S, Parts> for T {
    type Rejection = T::Rejection;

    #[inline]
    fn extract(
        request: &mut Slot,
        state: &S,
    ) -> impl Future<Output = Result<Self, T::Rejection>> + Send {
        T::from_request_parts(request.split().0, state)
    }
}

#[diagnostic::do_not_recommend]
impl<S: Sync + 'static, T: FromRequest<S> + Send + 'static> LastArgument<S, Body> for T {
    type Rejection = T::Rejection;

    const READS_BODY: bool = true;

    #[inline]
    fn extract(
        request: &mut Slot,
        state: &S,
    ) -> impl Future<Output = Result<Self, T::Rejection>> + Send {
        T::from_request(request.take(), state)
    }
}
