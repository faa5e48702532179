//! Changes to an app, as the router's own documents show them, in both OpenAPI versions.

#![allow(dead_code, reason = "only the types' schemas are used")]

mod contract;
mod operations;
mod types;

use fs_router::prelude::*;
use fs_router::{Folder, Manifest, OpenApiVersion, Route};

use super::{Document, breaks};

const VERSIONS: [OpenApiVersion; 2] = [OpenApiVersion::V3_0, OpenApiVersion::V3_1];

fn post(describe: fn(&mut Operation)) -> Folder {
    Folder::new().route(Route::new(Method::POST, async || ()).describe(describe))
}

fn document(root: Folder, version: OpenApiVersion) -> Document {
    let builder = FsRouter::builder(Manifest::new(root)).prefix("/");
    let router = builder.openapi_version(version).build().unwrap();
    Document::parse("the document", &router.openapi().to_string()).unwrap()
}

/// Each line of the report, without what `POST /` puts in front.
fn report(old: Folder, new: Folder, version: OpenApiVersion) -> String {
    let lines = breaks(&document(old, version), &document(new, version)).unwrap();
    lines.join("; ").replace("POST /: ", "")
}

#[test]
fn a_document_that_cannot_be_compared_is_an_error_and_no_pass() {
    let with = |schema: serde_json::Value| {
        let content = json!({ "content": { "application/json": { "schema": schema } } });
        let paths = json!({ "/": { "post": { "requestBody": content } } });
        json!({ "openapi": "3.1.0", "paths": paths }).to_string()
    };
    for (text, problem) in [
        ("openapi: 3.1.0".into(), "cannot read old as JSON"),
        (
            r#"{"swagger":"2.0","paths":{}}"#.into(),
            "no OpenAPI 3.0 or 3.1",
        ),
        (
            with(json!({ "$ref": "#/gone" })),
            "no \"#/gone\", but refers to it",
        ),
    ] {
        let new = Document::parse("new", &with(json!({}))).unwrap();
        let outcome = Document::parse("old", &text).and_then(|old| breaks(&old, &new));
        let told = outcome.err().unwrap().problem;
        assert!(told.contains(problem), "{told}");
    }
}
