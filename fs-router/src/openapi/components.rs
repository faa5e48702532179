//! The named schemas.
//!
//! One type can have two schemas: a field with a default is optional on the way in and always
//! there on the way out. So requests and responses are generated apart, and merged at the end.

use std::collections::BTreeMap;

use schemars::SchemaGenerator;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

use super::members::first_free;
use crate::describe::SchemaOf;
use fs_router_input::schema::{Definitions, referenced_name};

/// Where a schema comes from. Responses come first, and so keep the plain name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Response,
    Request,
    Ours,
}

type Key = (Side, String);

pub(super) struct Components {
    requests: SchemaGenerator,
    responses: SchemaGenerator,
    ours: Map<String, Value>,
}

impl Components {
    pub(super) fn new() -> Self {
        let at = |path: &'static str| {
            SchemaSettings::draft2020_12().with(|settings| settings.definitions_path = path.into())
        };
        Self {
            requests: at("/request").for_deserialize().into_generator(),
            responses: at("/response").for_serialize().into_generator(),
            ours: Map::new(),
        }
    }

    pub(super) fn request(&mut self, schema: SchemaOf) -> Value {
        (schema.generate)(&mut self.requests).to_value()
    }

    pub(super) fn request_definitions(&self) -> Definitions<'_> {
        Definitions(self.requests.definitions())
    }

    pub(super) fn response(&mut self, schema: SchemaOf) -> Value {
        (schema.generate)(&mut self.responses).to_value()
    }

    /// A reference to a schema of the router's own.
    pub(super) fn ours(&mut self, name: &str, schema: fn() -> Value) -> Value {
        self.ours.entry(name).or_insert_with(schema);
        json!({ "$ref": format!("#/ours/{name}") })
    }

    /// Names the schemas that `paths` can reach, and points its references at them.
    pub(super) fn finish(mut self, paths: &mut Value) -> Map<String, Value> {
        let sides = [
            (Side::Response, self.responses.take_definitions(false)),
            (Side::Request, self.requests.take_definitions(false)),
            (Side::Ours, self.ours),
        ];
        let mut unreached: BTreeMap<Key, Value> = sides
            .into_iter()
            .flat_map(|(side, schemas)| {
                schemas
                    .into_iter()
                    .map(move |(name, schema)| ((side, name), schema))
            })
            .collect();
        let (mut schemas, mut pending) = (BTreeMap::new(), Vec::new());
        each_reference(paths, &mut |key, _| pending.push(key));
        while let Some(key) = pending.pop() {
            if let Some(mut schema) = unreached.remove(&key) {
                each_reference(&mut schema, &mut |key, _| pending.push(key));
                schemas.insert(key, schema);
            }
        }

        let names = names(&schemas);
        let mut point = |key: Key, reference: &mut String| {
            if let Some(name) = names.get(&key) {
                *reference = format!("#/components/schemas/{name}");
            }
        };
        each_reference(paths, &mut point);
        let named = schemas.into_iter().filter_map(|(key, mut schema)| {
            each_reference(&mut schema, &mut point);
            Some((names.get(&key)?.clone(), schema))
        });
        named.collect::<BTreeMap<_, _>>().into_iter().collect()
    }
}

/// `name` in the few characters that OpenAPI allows there.
pub(super) fn component_name(name: &str) -> String {
    name.replace(
        |c: char| !c.is_ascii_alphanumeric() && !".-_".contains(c),
        "_",
    )
}

fn names(schemas: &BTreeMap<Key, Value>) -> BTreeMap<Key, String> {
    let shared = same_both_ways(schemas);
    let mut names = BTreeMap::<Key, String>::new();
    let mut taken = foldhash::HashSet::default();
    for key @ (side, name) in schemas.keys() {
        let as_response = names.get(&(Side::Response, name.clone()));
        let base = match as_response.filter(|_| *side == Side::Request) {
            Some(same) if shared.contains(&name) => {
                names.insert(key.clone(), same.clone());
                continue;
            }
            Some(different) => format!("{different}Input"),
            None => component_name(name),
        };
        names.insert(
            key.clone(),
            first_free(&base, |name| taken.insert(name.to_owned())),
        );
    }
    names
}

/// The names whose two schemas are equal, and refer only to others of which that is true.
fn same_both_ways(schemas: &BTreeMap<Key, Value>) -> Vec<&String> {
    let mut candidates = BTreeMap::new();
    for ((_, name), request) in schemas
        .iter()
        .filter(|((side, _), _)| *side == Side::Request)
    {
        let (mut as_response, mut referred) = (request.clone(), Vec::new());
        each_reference(&mut as_response, &mut |(_, name), reference| {
            *reference = reference.replacen("#/request/", "#/response/", 1);
            referred.push(name);
        });
        if schemas.get(&(Side::Response, name.clone())) == Some(&as_response) {
            candidates.insert(name, referred);
        }
    }
    while let Some((&name, _)) = candidates
        .iter()
        .find(|(_, referred)| referred.iter().any(|name| !candidates.contains_key(name)))
    {
        candidates.remove(name);
    }
    candidates.into_keys().collect()
}

fn each_reference(value: &mut Value, visit: &mut impl FnMut(Key, &mut String)) {
    match value {
        Value::Array(items) => items
            .iter_mut()
            .for_each(|item| each_reference(item, visit)),
        Value::Object(members) => {
            if let Some(Value::String(reference)) = members.get_mut("$ref") {
                let side = match reference.split('/').nth(1) {
                    Some("response") => Some(Side::Response),
                    Some("request") => Some(Side::Request),
                    Some("ours") => Some(Side::Ours),
                    _ => None,
                };
                if let Some(side) = side {
                    visit((side, referenced_name(reference)), reference);
                }
            }
            members
                .values_mut()
                .for_each(|member| each_reference(member, visit));
        }
        _ => {}
    }
}
