//! `merge_openapi`.

use fs_router::prelude::*;
use fs_router::{Builder, Manifest, OpenApiVersion};
use serde_json::{Value, json};

use super::{document, keys, reference};

#[derive(Serialize, JsonSchema)]
struct Tea {
    origin: Option<String>,
}

async fn show() -> Json<Tea> {
    Json(Tea { origin: None })
}

fn ours() -> Builder {
    FsRouter::builder(Manifest::new(at!("teas/[id]", GET, show))).prefix("/")
}

fn theirs() -> Value {
    let done = json!({ "204": { "description": "Done" } });
    json!({
        "openapi": "3.0.3",
        "info": { "title": "Old", "version": "7", "license": { "name": "MIT" } },
        "servers": [{ "url": "https://old.example" }],
        "security": [{ "key": [] }],
        "tags": [{ "name": "old", "description": "Still here" }],
        "x-team": "blue",
        "paths": { "/teas/{id}": {
            "parameters": [{ "name": "id", "in": "path", "required": true, "schema": reference("Id") }],
            "put": { "operationId": "putTea", "responses": done },
            "delete": { "operationId": "dropTea", "security": [], "responses": done },
        } },
        "components": {
            "schemas": { "Id": { "type": "integer", "nullable": true, "minimum": 0, "exclusiveMinimum": true } },
            "securitySchemes": { "key": { "type": "apiKey", "in": "header", "name": "x-key" } },
        },
    })
}

#[test]
fn each_side_keeps_its_meaning() {
    let (alone, theirs) = (document(ours()), theirs());
    let merged = document(ours().version("8").merge_openapi(theirs.to_string()));
    let item = &merged["paths"]["/teas/{id}"];
    assert_eq!(keys(item), ["get", "put", "delete"]);
    assert_eq!(item["get"], alone["paths"]["/teas/{id}"]["get"]);
    assert_eq!(item["put"]["security"], theirs["security"]);
    assert_eq!(item["delete"]["security"], json!([]));
    assert_eq!(item["put"]["servers"], theirs["servers"]);
    assert_eq!(
        item["put"]["parameters"],
        theirs["paths"]["/teas/{id}"]["parameters"]
    );
    assert_eq!(
        (merged.get("security"), merged.get("servers")),
        (None, None)
    );
    assert_eq!(
        merged["info"],
        json!({ "title": "Old", "version": "8", "license": { "name": "MIT" } })
    );
    for pointer in [
        "/tags",
        "/x-team",
        "/components/schemas/Id",
        "/components/securitySchemes",
    ] {
        assert_eq!(
            merged.pointer(pointer),
            theirs.pointer(pointer),
            "{pointer}"
        );
    }
}

#[test]
fn both_end_up_in_one_dialect() {
    let newer = ours().openapi_version(OpenApiVersion::V3_1);
    let raised = document(newer.merge_openapi(theirs()));
    let id = json!({ "type": ["integer", "null"], "exclusiveMinimum": 0 });
    assert_eq!(raised["components"]["schemas"]["Id"], id);

    let mut newer = theirs();
    newer["openapi"] = "3.1.0".into();
    newer["components"]["schemas"]["Id"] = id;
    assert_eq!(document(ours().merge_openapi(&newer)), raised);
    let older = ours().openapi_version(OpenApiVersion::V3_0);
    assert_eq!(
        document(older.merge_openapi(newer)),
        document(ours().merge_openapi(theirs()))
    );
}

#[test]
fn a_clash_is_an_error_that_names_both() {
    let operation = |id| json!({ "get": { "operationId": id } });
    for (member, value, thing) in [
        (
            "paths",
            json!({ "/teas/{id}": operation("a") }),
            "GET /teas/{id}",
        ),
        (
            "paths",
            json!({ "/teas/{name}": operation("a") }),
            "/teas/{name}",
        ),
        (
            "paths",
            json!({ "/other": operation("getTeasById") }),
            "id getTeasById",
        ),
    ] {
        let mut theirs = theirs();
        theirs[member] = value;
        let error = ours()
            .merge_openapi(theirs)
            .build()
            .unwrap_err()
            .to_string();
        for part in [thing, "merging::show", r#"the merged document "Old""#] {
            assert!(error.contains(part), "{error}");
        }
    }
    let mut theirs = theirs();
    theirs["components"]["schemas"]["Tea"] = json!({ "type": "string" });
    let error = ours()
        .merge_openapi(theirs)
        .build()
        .unwrap_err()
        .to_string();
    assert!(
        error.contains(r#"this router's document and the merged document "Old" both have Tea"#)
    );
}

#[test]
fn what_is_no_such_document_is_an_error_and_never_a_panic() {
    for (text, cause) in [
        ("openapi: 3.0.0", "not JSON"),
        (r#"{"swagger":"2.0"}"#, "3.0 and 3.1"),
    ] {
        let error = ours().merge_openapi(text).build().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    for member in ["info", "paths", "components", "tags", "servers", "webhooks"] {
        for value in [
            json!(7),
            json!([7]),
            json!({ "schemas": 7, "/a": 7, "/b": { "get": 7 } }),
        ] {
            let mut theirs = theirs();
            theirs[member] = value;
            if let Ok(router) = ours().merge_openapi(theirs).build() {
                assert!(router.openapi()["components"]["schemas"]["Tea"].is_object());
            }
        }
    }
}
