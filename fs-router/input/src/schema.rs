//! Questions about a JSON Schema, answered through its references and alternatives.

use percent_encoding::percent_decode_str;
use serde_json::{Map, Value};

/// The named schemas that `$ref`s point to.
#[derive(Clone, Copy, Debug)]
pub struct Definitions<'a>(pub &'a Map<String, Value>);

/// The definition that a `$ref` names.
pub fn referenced_name(reference: &str) -> String {
    let last = reference.rsplit('/').next().unwrap_or_default();
    let name = percent_decode_str(last).decode_utf8_lossy();
    name.replace("~1", "/").replace("~0", "~")
}

/// The elements of a keyword that holds a list.
pub fn list<'a>(schema: &'a Value, keyword: &str) -> &'a [Value] {
    schema[keyword].as_array().map_or(&[], Vec::as_slice)
}

/// The values that `const` or `enum` allow.
pub(super) fn constants(schema: &Value) -> &[Value] {
    schema
        .get("const")
        .map_or(list(schema, "enum"), std::slice::from_ref)
}

/// Calls `edit` on `schema` and each schema in it, the innermost first.
pub fn edit_all(schema: &mut Value, edit: &mut impl FnMut(&mut Value)) {
    for (keyword, value) in schema.as_object_mut().into_iter().flatten() {
        match (keyword.as_str(), value) {
            ("properties" | "patternProperties" | "$defs", Value::Object(schemas)) => {
                schemas
                    .values_mut()
                    .for_each(|schema| edit_all(schema, edit));
            }
            ("allOf" | "anyOf" | "oneOf" | "prefixItems", Value::Array(schemas)) => {
                schemas.iter_mut().for_each(|schema| edit_all(schema, edit));
            }
            (
                "items"
                | "additionalProperties"
                | "unevaluatedProperties"
                | "propertyNames"
                | "contains"
                | "not"
                | "if"
                | "then"
                | "else",
                schema @ Value::Object(_),
            ) => edit_all(schema, edit),
            _ => {}
        }
    }
    edit(schema);
}

impl<'a> Definitions<'a> {
    /// The schemas that hold together with `schema`: its `$ref` and its `allOf`.
    pub fn conjuncts(self, schema: &'a Value) -> impl Iterator<Item = &'a Value> {
        let target = schema["$ref"]
            .as_str()
            .and_then(|to| self.0.get(&referenced_name(to)));
        target.into_iter().chain(list(schema, "allOf"))
    }

    /// `schema`, and every schema that it brings to bear on the same value.
    pub fn branches(self, schema: &'a Value) -> Vec<&'a Value> {
        let mut nodes = vec![schema];
        let mut visited = 0;
        while let Some(&node) = nodes.get(visited) {
            visited += 1;
            let alternatives = list(node, "anyOf").iter().chain(list(node, "oneOf"));
            for next in self.conjuncts(node).chain(alternatives) {
                if !nodes.iter().any(|known| std::ptr::eq(*known, next)) {
                    nodes.push(next);
                }
            }
        }
        nodes
    }

    /// The JSON types that `schema` names. None means any.
    pub fn types(self, schema: &'a Value) -> Vec<&'a str> {
        let mut types = Vec::new();
        for node in self.branches(schema) {
            let named = list(node, "type").iter().chain([&node["type"]]);
            let implied = constants(node).iter().map(type_of);
            for name in named.filter_map(Value::as_str).chain(implied) {
                if !types.contains(&name) {
                    types.push(name);
                }
            }
        }
        types
    }
}

fn type_of<'a>(value: &Value) -> &'a str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}
