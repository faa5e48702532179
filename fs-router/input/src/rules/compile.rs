//! From a schema's JSON to its [`Nodes`].

use foldhash::HashMap;
use serde_json::{Map, Value as Json, json};

use super::check::Check;
use super::node::{Id, Kind, Node, Nodes, Union, Variant};
use super::subschema::Subschema;
use super::types::{Reach, Types, type_names};
use super::union;
use crate::message;
use crate::schema::{Definitions, constants, list, referenced_name};

/// The keywords that nodes do not stand for. No derived schema has one.
const FOREIGN: [&str; 9] = [
    "$dynamicRef",
    "$id",
    "contains",
    "dependencies",
    "dependentRequired",
    "dependentSchemas",
    "if",
    "propertyNames",
    "unevaluatedItems",
];

pub(super) struct Compiled {
    pub(super) nodes: Nodes,
    /// Whether the nodes say all that the schema does.
    pub(super) is_complete: bool,
}

pub(super) fn compile(root: &Json, definitions: &Map<String, Json>) -> Result<Compiled, String> {
    let nodes = Nodes {
        all: Vec::new(),
        unions: Vec::new(),
        is_recursive: false,
    };
    let mut compiler = Compiler {
        definitions: Definitions(definitions),
        named: HashMap::default(),
        open: Vec::new(),
        done: Compiled {
            nodes,
            is_complete: true,
        },
    };
    compiler.add(root)?;
    let mut done = compiler.done;
    done.is_complete &= !has_intricate_evaluation(&done.nodes);
    if !done.is_complete {
        // What counts as evaluated may depend on what the nodes leave out.
        done.nodes
            .all
            .iter_mut()
            .for_each(|node| node.unevaluated = None);
        // So may whether a second variant holds. `jsonschema` counts them.
        for union in &mut done.nodes.unions {
            if let Kind::Plain { is_exclusive } = &mut union.kind {
                *is_exclusive = false;
            }
        }
    }
    union::survey(&mut done.nodes);
    Ok(done)
}

/// Whether an `unevaluatedProperties` may have to see other nodes than those of the chosen variant.
fn has_intricate_evaluation(nodes: &Nodes) -> bool {
    let is_closing = |node: &Node| node.unevaluated.is_some();
    let has_closing_part = |node: &Node| {
        let has_more =
            node.conjuncts.len() > 1 || !node.fields.is_empty() || !node.patterned.is_empty();
        (has_more || is_closing(node)) && nodes.of(&nodes.joined(&node.conjuncts)).any(is_closing)
    };
    let has_plain_union = nodes
        .unions
        .iter()
        .any(|own| matches!(own.kind, Kind::Plain { .. }));
    nodes
        .all
        .iter()
        .any(|node| has_closing_part(node) || has_plain_union && is_closing(node))
}

struct Compiler<'a> {
    definitions: Definitions<'a>,
    named: HashMap<String, Id>,
    /// The nodes that are being compiled, from the root down.
    open: Vec<Id>,
    done: Compiled,
}

impl Compiler<'_> {
    fn add(&mut self, schema: &Json) -> Result<Id, String> {
        // The place is taken first, as the schema may refer to itself.
        let id = self.done.nodes.all.len();
        self.done.nodes.all.push(Node::new(Reach::ANY));
        self.open.push(id);
        self.done.nodes.all[id] = self.node(schema)?;
        self.open.pop();
        Ok(id)
    }

    fn add_all(&mut self, schemas: &[Json]) -> Result<Vec<Id>, String> {
        schemas.iter().map(|schema| self.add(schema)).collect()
    }

    fn referred(&mut self, reference: &str) -> Result<Option<Id>, String> {
        let name = referenced_name(reference);
        let is_definition = reference
            .strip_prefix("#/$defs/")
            .is_some_and(|rest| !rest.contains('/'));
        let Some(schema) = self.definitions.0.get(&name).filter(|_| is_definition) else {
            self.done.is_complete = false;
            return Ok(None);
        };
        if let Some(id) = self.named.get(&name) {
            self.done.nodes.is_recursive |= self.open.contains(id);
            return Ok(Some(*id));
        }
        self.named.insert(name, self.done.nodes.all.len());
        self.add(schema).map(Some)
    }

    fn node(&mut self, schema: &Json) -> Result<Node, String> {
        let mut node = Node::new(Reach::new(schema, self.definitions));
        let names = type_names(schema);
        (node.types, node.type_message) = match schema {
            Json::Bool(false) => (Types::NONE, message::NOT_ALLOWED.into()),
            _ => (Types::named(&names), message::must_be(&names)),
        };
        for (keyword, rule) in schema.as_object().into_iter().flatten() {
            let members = || rule.as_object().into_iter().flatten();
            match keyword.as_str() {
                "x-message" => node.wording = Some(rule.clone()),
                "$ref" => node
                    .conjuncts
                    .extend(self.referred(rule.as_str().unwrap_or_default())?),
                "allOf" => node.conjuncts.extend(self.add_all(list(schema, keyword))?),
                "anyOf" | "oneOf" => node
                    .unions
                    .push(self.union(keyword, list(schema, keyword))?),
                "properties" => {
                    for (name, field) in members() {
                        node.fields.push((name.clone(), self.add(field)?));
                    }
                }
                "patternProperties" => {
                    for (pattern, field) in members() {
                        let key = Subschema::new(&json!({ "pattern": pattern }), &Map::new())?;
                        node.patterned.push((key, self.add(field)?));
                    }
                }
                "required" => {
                    let names = list(schema, keyword).iter().filter_map(Json::as_str);
                    node.required = names.map(str::to_owned).collect();
                }
                "additionalProperties" => node.additional = Some(self.add(rule)?),
                "unevaluatedProperties" => node.unevaluated = Some(self.add(rule)?),
                "prefixItems" => node.prefix = self.add_all(list(schema, keyword))?,
                "items" => node.items = Some(self.add(rule)?),
                foreign if FOREIGN.contains(&foreign) => self.done.is_complete = false,
                other => {
                    if let Some(keyword) = message::keyword(other) {
                        node.checks
                            .extend(Check::new(schema, keyword, rule, self.definitions.0)?);
                    }
                }
            }
        }
        Ok(node)
    }

    fn union(&mut self, keyword: &str, schemas: &[Json]) -> Result<usize, String> {
        let layout = union::layout(keyword, schemas, self.definitions);
        let mut variants = Vec::new();
        for schema in &layout.variants {
            let names = match &layout.kind {
                Kind::Tagged(tag) => union::tag_value(schema, tag).into_iter().collect(),
                Kind::Keyed => union::keys(schema).unwrap_or_default(),
                _ => Vec::new(),
            };
            variants.push(Variant {
                node: self.add(schema)?,
                names: names.into_iter().map(str::to_owned).collect(),
                has_rules: false,
            });
        }
        let whole = json!({ keyword: schemas });
        let nodes = self.definitions.branches(&whole);
        let allowed: Vec<_> = nodes.into_iter().flat_map(constants).collect();
        let unions = &mut self.done.nodes.unions;
        unions.push(Union {
            kind: layout.kind,
            variants,
            is_optional: layout.is_optional,
            is_nested: false,
            constants_message: (!allowed.is_empty()).then(|| message::one_of(allowed)),
            type_message: message::must_be(&self.definitions.types(&whole)),
        });
        Ok(unions.len() - 1)
    }
}
