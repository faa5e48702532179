//! Types that only their names would mistake for others.

use crate::package::Package;

#[test]
fn a_value_from_another_version_of_its_crate_does_not_start() {
    let package = Package::new("versions");
    for (alias, version) in [("old", "1.0.0"), ("new", "2.0.0")] {
        package.depend_on(
            alias,
            ["auth", version],
            "#[derive(Clone)] pub struct User;",
        );
    }
    package.write(
        "src/api/route.rs",
        "use fs_router::prelude::*;
        pub async fn middleware() -> Provide<old::User> { Provide(old::User) }
        pub async fn get(_: Provided<new::User>) {}",
    );
    let printed = package.failure();
    assert!(
        printed.contains("another version of its crate"),
        "{printed}"
    );
}

#[test]
fn a_rejection_from_a_crate_named_like_axum_is_left_as_it_is() {
    let package = Package::new("likeaxum");
    let source = r#"
        use onion::{IntoResponse, Response, http::StatusCode};
        pub struct Closed;
        impl IntoResponse for Closed {
            fn into_response(self) -> Response { (StatusCode::BAD_REQUEST, "closed").into_response() }
        }"#;
    package.depend_on("axum_shop", ["axum_shop", "1.0.0"], source);
    package.write(
        "src/api/route.rs",
        r#"use fs_router::prelude::*;
        pub struct Door;
        impl<S: Sync> fs_router::FromRequestParts<S> for Door {
            type Rejection = axum_shop::Closed;
            async fn from_request_parts(_: &mut fs_router::http::request::Parts, _: &S) -> Result<Self, Self::Rejection> {
                Err(axum_shop::Closed)
            }
        }
        pub async fn get(_: Door) {}
        pub fn middleware(_: &mut Request) -> Flow {
            Flow::after(|response| (StatusCode::OK, response).into_response())
        }"#,
    );
    package.expect(&[("GET /", "closed")]);
}
