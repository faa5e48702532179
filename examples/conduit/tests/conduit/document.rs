//! Our OpenAPI document.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::site::Site;

/// These tell a caller with a token whom they follow and what they like. RealWorld's document
/// lists no security for them, and ours lists the token as optional.
const OPTIONAL_TOKEN: [&str; 4] = [
    "get /articles",
    "get /articles/{slug}",
    "get /articles/{slug}/comments",
    "get /profiles/{username}",
];

async fn ours() -> Value {
    json!(Site::new().await.router.openapi())
}

/// Each operation, by a name such as `get /tags`.
fn operations<'a>(document: &'a Value, prefix: &str) -> BTreeMap<String, &'a Value> {
    let mut operations = BTreeMap::new();
    for (path, methods) in document["paths"].as_object().unwrap() {
        let path = path.strip_prefix(prefix).unwrap();
        for (method, operation) in methods.as_object().unwrap() {
            operations.insert(format!("{method} {path}"), operation);
        }
    }
    operations
}

fn resolve<'a>(document: &'a Value, value: &'a Value) -> &'a Value {
    match value["$ref"].as_str() {
        Some(reference) => document.pointer(&reference[1..]).unwrap(),
        None => value,
    }
}

/// What a client has to know to call `operation`, the body's fields aside.
fn signature(document: &Value, operation: &Value) -> Value {
    let mut parameters = json!({});
    for parameter in operation["parameters"].as_array().into_iter().flatten() {
        let parameter = resolve(document, parameter);
        let schema = &parameter["schema"];
        parameters[parameter["name"].as_str().unwrap()] = json!({
            "in": parameter["in"],
            "required": parameter["required"] == true,
            "type": schema["type"],
            "minimum": schema["minimum"].as_f64(),
            "maximum": schema["maximum"].as_f64(),
            // Our offset states the default that theirs implies.
            "default": schema["default"].as_i64().filter(|default| *default != 0),
        });
    }
    let statuses = operation["responses"].as_object().unwrap().keys();
    json!({
        "parameters": parameters,
        "body": resolve(document, &operation["requestBody"])["required"],
        "success": Vec::from_iter(statuses.filter(|status| status.starts_with('2'))),
        "security": operation.get("security").filter(|ways| **ways != json!([])),
    })
}

#[tokio::test]
async fn invalid_input_is_documented_as_the_422_that_is_sent() {
    let document = ours().await;
    let responses = &operations(&document, "/api")["post /users"]["responses"];
    let invalid = resolve(&document, &responses["422"]);
    let schema = resolve(&document, &invalid["content"]["application/json"]["schema"]);
    assert_eq!(schema["required"], json!(["errors"]));
}

#[tokio::test]
async fn only_the_operations_that_claim_a_name_list_the_409_and_its_codes() {
    let document = ours().await;
    let mut operations = operations(&document, "/api");
    operations.retain(|_, operation| operation["responses"]["409"].is_object());
    assert_eq!(
        Vec::from_iter(operations.keys()),
        ["post /users", "put /user"]
    );
    for operation in operations.values() {
        let schema = &operation["responses"]["409"]["content"]["application/json"]["schema"];
        assert_eq!(
            schema["allOf"][1]["properties"]["code"]["enum"],
            json!(["username_taken", "email_taken", "username_and_email_taken"])
        );
    }
}

#[tokio::test]
#[ignore = "needs redocly"]
async fn the_document_passes_redoclys_lint() {
    testkit::assert_passes_redocly(&[ours().await]).await;
}

#[tokio::test]
async fn operations_parameters_and_security_are_those_of_realworld() {
    for theirs in testkit::with_shared_data(include_str!("sample.yml"), "conduit-openapi.yml") {
        assert_follows(&ours().await, &yaml_serde::from_str(&theirs).unwrap());
    }
}

fn assert_follows(ours: &Value, theirs: &Value) {
    let (expected, actual) = (operations(theirs, ""), operations(ours, "/api"));
    assert_eq!(actual.len(), 19);
    assert!(!expected.is_empty());

    for (name, operation) in expected {
        let mut expected = signature(theirs, operation);
        if OPTIONAL_TOKEN.contains(&name.as_str()) {
            assert_eq!(expected["security"], Value::Null, "{name}");
            expected["security"] = json!([{ "Token": [] }, {}]);
        }
        assert_eq!(signature(ours, actual[&name]), expected, "{name}");
    }
    for key in ["type", "in", "name"] {
        let [ours, theirs] =
            [ours, theirs].map(|document| &document["components"]["securitySchemes"]["Token"][key]);
        assert_eq!(ours, theirs);
    }
}
