//! A tree on disk that inherits from another.

use crate::answering;
use crate::package::Package;

const BUILD: &str = r#"fn main() {
    fs_router_codegen::routes("src/v1");
    fs_router_codegen::routes("src/v2");
}"#;

const APP: &str = r#"
pub mod v1 { fs_router::include_routes!("src/v1"); }
pub mod v2 { fs_router::include_routes!("src/v2"); }
pub fn builder() -> fs_router::Builder {
    let newer = v2::manifest().inherit(v1::manifest());
    fs_router::FsRouter::builder(v1::manifest()).prefix("/v1").nest("/v2", newer)
}"#;

const SIGN: &str = r#"use fs_router::prelude::*;
pub async fn middleware(request: &mut Request) -> Flow {
    request.headers_mut().append("x-signed", HeaderValue::from_static("yes"));
    Flow::Continue
}"#;

const SIGNATURES: &str = r#"use fs_router::prelude::*;
pub async fn get(headers: HeaderMap) -> String {
    headers.get_all("x-signed").iter().count().to_string()
}"#;

const REFUSE: &str = r#"use fs_router::prelude::*;
pub async fn middleware(_: &mut Request) -> Flow { Flow::respond(StatusCode::FORBIDDEN) }"#;

#[test]
fn an_inherited_route_keeps_its_guard_and_a_shared_function_runs_once() {
    let package = Package::new("versions");
    for (path, text) in [
        ("build.rs", BUILD),
        ("src/app.rs", APP),
        ("src/v1/middleware.rs", SIGN),
        ("src/v1/old/route.rs", SIGNATURES),
        ("src/v1/changed/route.rs", &answering("first")),
        ("src/v1/admin/middleware.rs", REFUSE),
        ("src/v1/admin/route.rs", &answering("secret")),
        (
            "src/v2/middleware.rs",
            "pub use crate::app::v1::middleware::middleware;",
        ),
        ("src/v2/changed/route.rs", &answering("second")),
        ("src/v2/new/route.rs", SIGNATURES),
    ] {
        package.write(path, text);
    }
    package.expect(&[
        ("GET /v1/old", "1"),
        ("GET /v2/old", "1"),
        ("GET /v2/new", "1"),
        ("GET /v1/new", "404"),
        ("GET /v1/changed", "first"),
        ("GET /v2/changed", "second"),
        ("GET /v2/admin", "403"),
    ]);
}
