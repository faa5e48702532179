//! OpenAPI 3.1 as 3.0, whose schemas are an older and narrower dialect, and back.
//!
//! What 3.0 cannot say is left out, so its schemas may allow more than is enforced, never less.

use serde_json::{Map, Value, json};

use super::inputs::strip_null;
use fs_router_input::schema::{edit_all, list};

const KEYWORDS: &str = "$ref title description type format enum default example nullable deprecated \
    readOnly writeOnly multipleOf minimum maximum exclusiveMinimum exclusiveMaximum minLength \
    maxLength pattern items minItems maxItems uniqueItems properties additionalProperties required \
    minProperties maxProperties allOf anyOf oneOf not discriminator externalDocs xml";

const BOUNDS: [(&str, &str); 2] = [
    ("exclusiveMinimum", "minimum"),
    ("exclusiveMaximum", "maximum"),
];

pub(super) fn lower(document: &mut Value) {
    document["openapi"] = "3.0.3".into();
    let schemes = document.pointer("/components/securitySchemes").cloned();
    let schemes = schemes.unwrap_or_default();
    for operation in members_mut(&mut document["paths"]).flat_map(members_mut) {
        lower_scopes(operation, &schemes);
    }
    edit_schemas(document, lower_schema);
}

/// For a document that is merged into a newer one.
pub(super) fn raise(document: &mut Value) {
    edit_schemas(document, raise_schema);
}

fn edit_schemas(document: &mut Value, mut edit: fn(&mut Value)) {
    edit_within(&mut document["paths"], edit);
    let components = document
        .get_mut("components")
        .and_then(Value::as_object_mut);
    for (kind, named) in components.into_iter().flatten() {
        match kind.as_str() {
            "schemas" => members_mut(named).for_each(|schema| edit_all(schema, &mut edit)),
            "examples" => {}
            _ => edit_within(named, edit),
        }
    }
}

fn members_mut(object: &mut Value) -> impl Iterator<Item = &mut Value> {
    object.as_object_mut().into_iter().flat_map(Map::values_mut)
}

/// 3.0 allows scopes for OAuth and OpenID Connect alone. An extension keeps the others, for
/// `fs-router openapi --against`.
fn lower_scopes(operation: &mut Value, schemes: &Value) {
    let Some(Value::Array(ways)) = operation.get_mut("security") else {
        return;
    };
    let with_scopes = std::mem::take(ways);
    let mut has_scopes = false;
    for mut way in with_scopes.iter().cloned() {
        for (name, scopes) in way.as_object_mut().into_iter().flatten() {
            let kind = schemes[name]["type"].as_str();
            if !matches!(kind, Some("oauth2" | "openIdConnect")) {
                has_scopes |= std::mem::replace(scopes, json!([])) != json!([]);
            }
        }
        if !ways.contains(&way) {
            ways.push(way);
        }
    }
    if has_scopes {
        operation["x-security"] = with_scopes.into();
    }
}

fn edit_within(value: &mut Value, mut edit: fn(&mut Value)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| edit_within(item, edit)),
        Value::Object(members) => {
            for (key, member) in members {
                match key.as_str() {
                    "schema" => edit_all(member, &mut edit),
                    "example" | "examples" => {}
                    _ => edit_within(member, edit),
                }
            }
        }
        _ => {}
    }
}

fn raise_schema(schema: &mut Value) {
    let Some(keywords) = schema.as_object_mut() else {
        return;
    };
    for (exclusive, inclusive) in BOUNDS {
        if let Some(is_exclusive) = keywords.get(exclusive).and_then(Value::as_bool) {
            keywords.shift_remove(exclusive);
            let bound = is_exclusive.then(|| keywords.shift_remove(inclusive));
            keywords.extend(bound.flatten().map(|bound| (exclusive.into(), bound)));
        }
    }
    if keywords.shift_remove("nullable") == Some(true.into()) {
        match keywords.get_mut("type") {
            Some(name) => *name = json!([name, "null"]),
            None => *schema = json!({ "anyOf": [schema, { "type": "null" }] }),
        }
    }
}

fn lower_schema(schema: &mut Value) {
    if let Some(allows) = schema.as_bool() {
        *schema = if allows {
            json!({})
        } else {
            json!({ "not": {} })
        };
    }
    lower_null(schema);
    let Some(keywords) = schema.as_object_mut() else {
        return;
    };
    if let Some(constant) = keywords.shift_remove("const") {
        keywords.insert("enum".into(), json!([constant]));
    }
    if let Some(example) = keywords.get("examples").and_then(|all| all.get(0)) {
        keywords.insert("example".into(), example.clone());
    }
    for (exclusive, inclusive) in BOUNDS {
        if let Some(bound) = keywords
            .get_mut(exclusive)
            .filter(|bound| bound.is_number())
        {
            let bound = std::mem::replace(bound, true.into());
            keywords.insert(inclusive.into(), bound);
        }
    }
    if let Some(Value::Array(mut elements)) = keywords.shift_remove("prefixItems") {
        elements.extend(
            keywords
                .get("items")
                .filter(|rest| rest.is_object())
                .cloned(),
        );
        keywords.insert("items".into(), any_of(elements));
    }
    if let Some(Value::Object(patterned)) = keywords.shift_remove("patternProperties") {
        keywords.insert(
            "additionalProperties".into(),
            any_of(patterned.into_values().collect()),
        );
    }
    if keywords.get("type").is_some_and(|name| name == "array")
        && !keywords.get("items").is_some_and(Value::is_object)
    {
        keywords.insert("items".into(), json!({}));
    }
    if let Some(Value::Array(types)) = keywords.get("type").cloned() {
        keywords.shift_remove("type");
        let alone = |name| match name == "array" {
            true => json!({ "type": "array", "items": {} }),
            false => json!({ "type": name }),
        };
        let null = keywords.shift_remove("nullable").map(|_| only_null());
        keywords
            .entry("anyOf")
            .or_insert_with(|| types.into_iter().map(alone).chain(null).collect());
    }
    keywords.retain(|keyword, value| {
        let is_known =
            keyword.starts_with("x-") || KEYWORDS.split(' ').any(|known| known == keyword);
        is_known && (keyword != "required" || *value != json!([]))
    });
    // Whatever stands beside a reference would be ignored.
    if keywords.len() > 1
        && let Some(target) = keywords.shift_remove("$ref")
        && let Value::Array(all) = keywords.entry("allOf").or_insert(json!([]))
    {
        all.push(json!({ "$ref": target }));
    }
}

fn only_null() -> Value {
    json!({ "type": "string", "nullable": true, "enum": [null] })
}

fn lower_null(schema: &mut Value) {
    if schema["type"] == "null" {
        schema["type"] = "string".into();
        schema["nullable"] = true.into();
        schema["enum"] = json!([null]);
        return;
    }
    // Inner schemas are lowered first, so a null among the alternatives has its 3.0 form by now.
    let variants = list(schema, "anyOf");
    if let Some(index) = variants.iter().position(|variant| *variant == only_null()) {
        // `nullable` has an effect only beside a `type`.
        if variants.len() != 2 || variants[1 - index].get("type").is_none() {
            return;
        }
        schema["anyOf"][index] = json!({ "type": "null" });
    } else if !list(schema, "type").iter().any(|name| name == "null") {
        return;
    }
    let allowed = schema.get("enum").cloned();
    strip_null(schema);
    schema["nullable"] = true.into();
    if let Some(allowed) = allowed {
        schema["enum"] = allowed;
    }
}

fn any_of(schemas: Vec<Value>) -> Value {
    let mut distinct = Vec::new();
    for schema in schemas {
        if !distinct.contains(&schema) {
            distinct.push(schema);
        }
    }
    match distinct.len() {
        0 => json!({}),
        1 => distinct.remove(0),
        _ => json!({ "anyOf": distinct }),
    }
}
