//! `route.service.rs` on disk.

use crate::package::Package;

const SERVICE: &str = r#"
use fs_router::prelude::*;

pub fn service() -> axum::Router {
    axum::Router::new().fallback(async |request: Request| request.uri().to_string())
}

pub async fn post_middleware() -> Result<(), StatusCode> { Err(StatusCode::FORBIDDEN) }"#;

const FOR_FROM_FN: &str = r#"
use axum::{extract::Request, middleware::Next, response::Response};

pub async fn middleware(request: Request, next: Next) -> Response { next.run(request).await }"#;

#[test]
fn a_service_answers_below_its_folder_and_its_mistakes_name_the_fix() {
    let package = Package::new("services");
    package.write("src/api/old/route.service.rs", SERVICE);
    // Anywhere else, the name means nothing.
    let helper = "pub fn service() -> String { super::super::url() }";
    package.write(
        "src/api/old/own/route.rs",
        format!("{helper} pub async fn get() -> String {{ service() }}"),
    );
    let reexport = "pub use crate::app::api::old::route_service::service;";
    package.write("src/api/again/route.service.rs", reexport);
    package.expect(&[
        ("GET /old/a/b?c", "/a/b?c"),
        ("POST /old/a", "403"),
        ("GET /old/own", "/old"),
        ("POST /again/a", "/a"),
    ]);
    let printed = String::from_utf8(package.cargo("build", &[]).stderr).unwrap();
    assert!(
        printed.contains("runs here without its post_middleware"),
        "{printed}"
    );

    let file = "src/api/again/route.service.rs";
    for (source, fix) in [
        ("pub async fn get() {}", "move it to route.rs"),
        ("pub async fn service() {}", "must not be async"),
        ("", "no service here"),
        ("pub fn service() -> u8 { 7 }", "does not make a service"),
    ] {
        package.write(file, source);
        let printed = package.failure();
        assert!(printed.contains(fix) && printed.contains(file), "{printed}");
    }

    package.write(file, reexport);
    package.write("src/api/middleware.rs", FOR_FROM_FN);
    let printed = package.failure();
    assert!(
        printed.contains("in the place of `axum::middleware::Next`"),
        "{printed}"
    );
}
