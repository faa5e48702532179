//! Schemas that stand alone, as a tool's have to.

use fs_router_input::schema::{edit_all, referenced_name};
use serde_json::{Map, Value, json};

/// The formats that JSON Schema defines and that validators know. They warn of others, such as `uint32`.
const KNOWN_FORMATS: &str = "date date-time duration email hostname ipv4 ipv6 json-pointer regex time \
    uri uri-reference uri-template uuid";

/// The formats that a type keeps by itself.
const FORMATS_OF_TYPES: &str = "date date-time ipv4 ipv6 uuid";

/// Nothing holds a response to these, and a client throws away a result that breaks one.
const RULES: &str = "minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength \
    pattern minItems maxItems uniqueItems contains minProperties maxProperties";

/// The members of an object, of which there may be no others.
#[derive(Default)]
pub(super) struct Object {
    properties: Map<String, Value>,
    required: Vec<String>,
    /// The schema of other members, if they are allowed after all.
    pub(super) others: Option<Value>,
}

impl Object {
    pub(super) fn add(&mut self, name: &str, schema: Value, is_required: bool) {
        self.properties.insert(name.into(), schema);
        self.required.extend(is_required.then(|| name.into()));
    }

    /// It is left out if it can have no members, and required if one of them is.
    pub(super) fn add_object(&mut self, name: &str, inner: Self) {
        if !inner.properties.is_empty() || inner.others.is_some() {
            let is_required = !inner.required.is_empty();
            self.add(name, inner.schema(), is_required);
        }
    }

    fn schema(self) -> Value {
        let mut schema = json!({ "type": "object", "properties": self.properties });
        if !self.required.is_empty() {
            schema["required"] = self.required.into();
        }
        schema["additionalProperties"] = self.others.unwrap_or(false.into());
        schema
    }

    pub(super) fn of_arguments(self, named: &Map<String, Value>) -> Map<String, Value> {
        standalone(self.schema(), named, |keywords| {
            keep_format(keywords, KNOWN_FORMATS);
            // It would have clients copy the argument into a header, for the server to compare.
            keywords.shift_remove("x-mcp-header");
        })
    }

    pub(super) fn of_result(self, named: &Map<String, Value>) -> Map<String, Value> {
        standalone(self.schema(), named, |keywords| {
            keep_format(keywords, FORMATS_OF_TYPES);
            keywords.retain(|keyword, _| !RULES.split(' ').any(|rule| rule == keyword));
            // Without their rules, alternatives can overlap.
            if !keywords.contains_key("anyOf")
                && let Some(alternatives) = keywords.shift_remove("oneOf")
            {
                keywords.insert("anyOf".into(), alternatives);
            }
        })
    }
}

/// A parameter's or a header's schema, with the description that OpenAPI has beside it.
pub(super) fn of_parameter(parameter: &Value) -> Value {
    let as_json = &parameter["content"]["application/json"]["schema"];
    let schema = parameter.get("schema").unwrap_or(as_json).as_object();
    let mut schema = schema.cloned().unwrap_or_default();
    for keyword in ["description", "deprecated"] {
        schema.extend(
            parameter
                .get(keyword)
                .map(|value| (keyword.into(), value.clone())),
        );
    }
    schema.into()
}

/// What `schema` refers to, if it does nothing else. That spares a model one step.
pub(super) fn inlined(schema: &Value, named: &Map<String, Value>) -> Value {
    let only = schema.as_object().filter(|keywords| keywords.len() == 1);
    let target = only.and_then(|only| named.get(&referenced_name(only.get("$ref")?.as_str()?)));
    target.unwrap_or(schema).clone()
}

fn keep_format(keywords: &mut Map<String, Value>, kept: &str) {
    keywords
        .retain(|keyword, value| keyword != "format" || kept.split(' ').any(|each| value == each));
}

/// Puts all that `root` can reach into its `$defs`, and calls `edit` on each schema.
fn standalone(
    mut root: Value,
    named: &Map<String, Value>,
    edit: fn(&mut Map<String, Value>),
) -> Map<String, Value> {
    let visit = |schema: &mut Value, pending: &mut Vec<String>| {
        edit_all(schema, &mut |schema| {
            let Some(keywords) = schema.as_object_mut() else {
                return;
            };
            edit(keywords);
            let reference = keywords.get("$ref").and_then(Value::as_str);
            match reference.map(referenced_name) {
                Some(name) if named.contains_key(&name) => {
                    keywords["$ref"] = format!("#/$defs/{name}").into();
                    pending.push(name);
                }
                // An amendment can refer to what only the whole document has.
                Some(_) => drop(keywords.shift_remove("$ref")),
                None => {}
            }
        });
    };
    let (mut definitions, mut pending) = (Map::new(), Vec::new());
    visit(&mut root, &mut pending);
    while let Some(name) = pending.pop() {
        if !definitions.contains_key(&name) {
            let mut schema = named[&name].clone();
            visit(&mut schema, &mut pending);
            definitions.insert(name, schema);
        }
    }
    if !definitions.is_empty() {
        root["$defs"] = definitions.into();
    }
    serde_json::from_value(root).unwrap_or_default()
}
