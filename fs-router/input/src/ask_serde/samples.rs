//! Values that a field of unknown type may take, for a probe that has to get past it.

use crate::parse::spelling;
use crate::rules::node::{Id, Nodes};
use crate::rules::types::{Reach, Types};
use crate::value::{List, Member, Value};

/// What text may stand for in a field whose type the schema does not give.
pub(super) fn readings<'a>(text: &Value<'a>) -> Vec<Value<'a>> {
    fn read<'a>(value: &Value<'a>, types: Types) -> Value<'a> {
        match value {
            Value::Text(text) => spelling::typed(
                text,
                Reach {
                    types,
                    ..Reach::ANY
                },
                0,
            ),
            Value::List(List { items, .. }) | Value::Repeated(items) => {
                Value::list(items.iter().map(|own| read(own, types)))
            }
            Value::Object(object) => {
                let members = object.members.iter();
                Value::object(
                    members.map(|own| Member::new(own.name.clone(), read(&own.value, types))),
                    false,
                )
            }
            _ => value.clone(),
        }
    }
    let each = [
        Types::STRING,
        Types::NUMBER | Types::BOOLEAN,
        Types::BOOLEAN,
    ]
    .map(|types| read(text, types));
    let listed = each.clone().map(|value| Value::list([value]));
    each.into_iter().chain(listed).collect()
}

/// A value that a field of these nodes is likely to take.
pub(super) fn sample<'a>(nodes: &Nodes, starts: &[Id], depth: usize) -> Value<'a> {
    let mut ids = nodes.joined(starts);
    let (types, mut visited) = (nodes.reach(starts).types, 0);
    if types.admits(Types::NULL) || depth == 0 {
        return Value::Null;
    }
    while let Some(&id) = ids.get(visited) {
        visited += 1;
        let firsts = nodes[id]
            .unions
            .iter()
            .filter_map(|at| nodes.unions[*at].variants.first());
        firsts.for_each(|first| nodes.join(&mut ids, first.node));
    }
    let types = nodes.of(&ids).fold(types, |types, node| types & node.types);
    if let Some(name) = nodes.of(&ids).find_map(|node| node.names()?.first()) {
        Value::String(name.clone().into())
    } else if types.admits(Types::NUMBER) {
        Value::Number("1".into())
    } else if types.admits(Types::BOOLEAN) {
        Value::Bool(false)
    } else if types.admits(Types::LIST) {
        let length = nodes
            .of(&ids)
            .map(|node| node.prefix.len())
            .max()
            .unwrap_or(0);
        Value::list((0..length).map(|at| sample(nodes, &nodes.item(&ids, at), depth - 1)))
    } else if types.admits(Types::OBJECT) {
        let required = nodes.of(&ids).flat_map(|node| &node.required);
        let member = |name: &String| {
            Member::new(
                name.clone(),
                sample(nodes, &nodes.member(&ids, name), depth - 1),
            )
        };
        Value::object(required.map(member), false)
    } else {
        let mut checks = nodes.of(&ids).flat_map(|node| &node.checks);
        let format = checks
            .find(|check| check.keyword == "format")
            .and_then(|check| check.rule.as_str());
        Value::String(Into::into(match format.unwrap_or_default() {
            "uuid" => "00000000-0000-0000-0000-000000000000",
            "date" => "2030-01-31",
            "date-time" => "2030-01-31T09:30:00Z",
            "partial-date-time" => "2030-01-31T09:30:00",
            "uri" => "https://example.com/",
            _ => "a",
        }))
    }
}
