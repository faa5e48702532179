//! Which kind of Rust enum an `anyOf` or a `oneOf` was derived from.

use serde_json::{Value as Json, json};

use super::node::{Id, Kind, Nodes};
use crate::schema::{Definitions, constants, list};

pub(super) struct Layout {
    pub(super) kind: Kind,
    /// For an untagged enum, one for each attempt that serde makes, in its order.
    pub(super) variants: Vec<Json>,
    pub(super) is_optional: bool,
}

pub(super) fn layout(keyword: &str, schemas: &[Json], definitions: Definitions<'_>) -> Layout {
    let is_exclusive = keyword == "oneOf";
    let (schemas, is_optional) = match schemas {
        [rest @ .., last] if !is_exclusive && !rest.is_empty() && *last == json!({}) => {
            (rest, true)
        }
        _ => (schemas, false),
    };
    // A derived variant names its type, unless it takes any value at all.
    let is_derived = |schema: &Json| {
        let is_note =
            |keyword: &String| matches!(&**keyword, "title" | "description" | "deprecated");
        !definitions.types(schema).is_empty()
            || definitions.branches(schema).iter().all(|node| match node {
                Json::Object(keywords) => keywords.keys().all(|own| own == "$ref" || is_note(own)),
                _ => **node == true,
            })
    };
    let (kind, variants) = match (named_kind(schemas), schemas) {
        (Some(kind), _) if is_exclusive || kind != Kind::Keyed || schemas.iter().all(is_unit) => {
            (kind, schemas.to_vec())
        }
        (_, [_, last]) if !is_exclusive && *last == json!({ "type": "null" }) => {
            (Kind::Nullable, schemas.to_vec())
        }
        _ if !is_exclusive && schemas.iter().all(is_derived) => {
            (Kind::Untagged, attempts(schemas, definitions, 8))
        }
        _ => (Kind::Plain { is_exclusive }, schemas.to_vec()),
    };
    Layout {
        kind,
        variants,
        is_optional,
    }
}

/// serde tries an enum's tagged variants at once, and the variants of an untagged enum that is
/// itself a variant one by one.
fn attempts(schemas: &[Json], definitions: Definitions<'_>, hops: usize) -> Vec<Json> {
    let is_tagged = |count: &usize| {
        let first = &schemas[..*count];
        let is_closed = |own: &Json| is_unit(own) || own["additionalProperties"] == false;
        named_kind(first).is_some_and(|kind| kind != Kind::Keyed || first.iter().all(is_closed))
    };
    let count = (1..schemas.len()).rev().find(is_tagged).unwrap_or(0);
    let (tagged, rest) = schemas.split_at(count);
    let mut all = Vec::from_iter((count > 0).then(|| json!({ "oneOf": tagged })));
    let has_only = |schema: &Json, keyword: &str| {
        let keywords = schema.as_object().into_iter().flatten();
        let mut rules = keywords.filter(|(own, _)| !matches!(&***own, "title" | "description"));
        rules.all(|(own, _)| own == keyword)
    };
    for schema in rest {
        let target = definitions.conjuncts(schema).next();
        let inner =
            target.filter(|own| hops > 0 && has_only(schema, "$ref") && has_only(own, "anyOf"));
        match inner.map(|own| list(own, "anyOf")) {
            Some(inner @ [_, ..]) => all.extend(attempts(inner, definitions, hops - 1)),
            _ => all.push(schema.clone()),
        }
    }
    all
}

/// The kind of a union in which each variant has a name of its own.
fn named_kind(schemas: &[Json]) -> Option<Kind> {
    let are_distinct = |names: Vec<&str>| {
        let mut each = names.iter().enumerate();
        each.all(|(position, name)| !names[..position].contains(name))
    };
    let is_tag = |tag: &&String| {
        let values: Option<Vec<_>> = schemas.iter().map(|own| tag_value(own, tag)).collect();
        values.is_some_and(are_distinct)
    };
    let fields = schemas.first()?["properties"].as_object();
    if let Some(tag) = fields.and_then(|fields| fields.keys().find(is_tag)) {
        return Some(Kind::Tagged(tag.clone()));
    }
    let names: Vec<_> = schemas.iter().map(keys).collect::<Option<_>>()?;
    are_distinct(names.concat()).then_some(Kind::Keyed)
}

pub(super) fn tag_value<'a>(schema: &'a Json, tag: &str) -> Option<&'a str> {
    let is_required =
        schema["type"] == "object" && list(schema, "required").iter().any(|own| own == tag);
    match constants(&schema["properties"][tag]) {
        [only] if is_required => only.as_str(),
        _ => None,
    }
}

fn is_unit(schema: &Json) -> bool {
    schema["type"] == "string" && !constants(schema).is_empty()
}

/// The names of the externally tagged variants that `schema` stands for.
pub(super) fn keys(schema: &Json) -> Option<Vec<&str>> {
    if is_unit(schema) {
        return constants(schema).iter().map(Json::as_str).collect();
    }
    let fields = schema["properties"].as_object()?;
    match list(schema, "required") {
        [Json::String(only)] if schema["type"] == "object" && fields.keys().eq([only]) => {
            Some(vec![only])
        }
        _ => None,
    }
}

/// Notes what lies below each variant of an untagged enum.
pub(super) fn survey(nodes: &mut Nodes) {
    for at in 0..nodes.unions.len() {
        if nodes.unions[at].kind != Kind::Untagged {
            continue;
        }
        for position in 0..nodes.unions[at].variants.len() {
            let below = below(nodes, nodes.unions[at].variants[position].node);
            let has_rules = nodes.of(&below).any(|node| {
                !node.patterned.is_empty() || node.checks.iter().any(|check| !check.is_inherent)
            });
            let is_untagged = |inner: &usize| nodes.unions[*inner].kind == Kind::Untagged;
            let is_nested = nodes
                .of(&below)
                .any(|node| node.unions.iter().any(is_untagged));
            nodes.unions[at].variants[position].has_rules = has_rules;
            nodes.unions[at].is_nested |= is_nested;
        }
    }
}

/// `start`, and each node that can be reached from it.
fn below(nodes: &Nodes, start: Id) -> Vec<Id> {
    let (mut seen, mut waiting) = (vec![false; nodes.all.len()], vec![start]);
    while let Some(id) = waiting.pop() {
        if std::mem::replace(&mut seen[id], true) {
            continue;
        }
        let node = &nodes[id];
        let variants = node
            .unions
            .iter()
            .flat_map(|at| &nodes.unions[*at].variants);
        waiting.extend(variants.map(|variant| variant.node));
        waiting.extend(node.fields.iter().map(|(_, id)| *id));
        waiting.extend(node.patterned.iter().map(|(_, id)| *id));
        waiting.extend(node.conjuncts.iter().chain(&node.prefix));
        waiting.extend(
            [node.additional, node.unevaluated, node.items]
                .into_iter()
                .flatten(),
        );
    }
    (0..seen.len()).filter(|id| seen[*id]).collect()
}
