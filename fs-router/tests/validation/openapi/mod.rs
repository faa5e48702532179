//! The OpenAPI document.

mod awkward;
mod declared;
mod labels;
mod merging;
mod middleware;
mod nesting;
mod operations;
mod responses;
mod schemas;
mod serving;
mod stable_names;
mod wrappers;

use fs_router::Builder;
use serde_json::Value;

fn document(builder: Builder) -> Value {
    builder.build().unwrap().openapi().clone()
}

fn keys(object: &Value) -> Vec<&str> {
    let members = object.as_object().into_iter().flatten();
    members.map(|(key, _)| key.as_str()).collect()
}

fn reference(name: &str) -> Value {
    serde_json::json!({ "$ref": format!("#/components/schemas/{name}") })
}

/// The schema of the JSON in a request body or a response.
fn json_schema(message: &Value) -> &Value {
    &message["content"]["application/json"]["schema"]
}
