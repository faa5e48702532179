//! What `pub use` brings along.

use serde_json::json;

use crate::package::Package;

const ORIGIN: &str = r#"
use fs_router::prelude::*;

/// Lists the members.
#[deprecated]
pub async fn get() {}

pub async fn post() {}

pub fn post_openapi(operation: &mut Operation) { operation.hidden(true); }"#;

const GUARDS: &str = r#"
use fs_router::onion::{Credential, SecurityScheme};
use fs_router::prelude::*;

pub struct Badge;

impl<S: Sync> fs_router::FromRequestParts<S> for Badge {
    type Rejection = Error;

    async fn from_request_parts(_: &mut fs_router::http::request::Parts, _: &S) -> Result<Self, Error> {
        Err(Error::unauthorized("No badge"))
    }
}

impl DescribeRequest for Badge {
    fn describe(operation: &mut Operation) {
        operation.security(SecurityScheme::new("badge", Credential::Bearer));
    }
}

pub async fn staff(_: Badge) {}"#;

const SCHEMALESS: &str = r#"
#[derive(serde::Serialize)]
pub struct Tea;

pub async fn get() -> fs_router::Json<Tea> { fs_router::Json(Tea) }"#;

#[test]
fn docs_and_guards_survive_a_re_export_and_a_missing_schema_is_listed() {
    let package = Package::new("reexports");
    package.write("src/api/v1/members/route.rs", ORIGIN);
    package.write("src/api/guards/route.rs", format!("{GUARDS}{SCHEMALESS}"));
    package.write(
        "src/api/v2/members/route.rs",
        "#[allow(deprecated)] pub use crate::app::api::v1::members::route::{get, post};",
    );
    package.write(
        "src/api/v2/middleware.rs",
        "pub use crate::app::api::guards::route::staff as middleware;",
    );
    let members = &package.document()["paths"]["/v2/members"];
    assert_eq!(members["get"]["summary"], "Lists the members.");
    assert_eq!(members["get"]["deprecated"], true);
    assert_eq!(members["get"]["security"], json!([{ "badge": [] }]));
    assert_eq!(members.get("post"), None);

    let printed = String::from_utf8(package.run_with("FS_ROUTER_CHECK", "1").stdout).unwrap();
    let listed = Vec::from_iter(printed.lines().filter(|line| line.contains("no schema")));
    assert!(
        matches!(listed[..], [only] if only.contains("GET /guards") && only.contains("::Tea")),
        "{printed}"
    );
}
