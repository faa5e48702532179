//! How much serde may do with a value of a recursive type.
//!
//! serde tries an untagged enum's variants one after another, and each may read the same member
//! again. It also copies what it has read ahead, at each level. With recursion, the first is
//! exponential in time and the second quadratic in memory. A type may refuse any value for reasons
//! of its own, so every variant counts that would get as far as a member, and not only the winner.

use smallvec::{SmallVec, smallvec};

use crate::rules::node::{Id, Ids, Kind, Nodes, Variant};
use crate::rules::types::Types;
use crate::value::{Member, Role, Value};

/// Each type that a value is read as, and how often.
type Readings = SmallVec<[(Ids, usize); 2]>;

/// How much is allowed for input of `length` bytes.
pub(crate) fn allowance(length: usize) -> usize {
    length.saturating_mul(3).saturating_add(1 << 19)
}

/// In values that are read or copied. A type with no recursion takes a fixed multiple of its input,
/// which counts as nothing. With `has_aliases`, a name that no schema has may lead into a field.
pub(crate) fn of(nodes: &Nodes, value: &Value<'_>, has_aliases: bool) -> usize {
    let root = [(smallvec![Nodes::ROOT], 1)];
    match nodes.is_recursive {
        true => Tally { nodes, has_aliases }.value(value, &root, 0),
        false => 0,
    }
}

struct Tally<'a> {
    nodes: &'a Nodes,
    has_aliases: bool,
}

impl Tally<'_> {
    fn value(&self, value: &Value<'_>, readings: &[(Ids, usize)], mut copies: usize) -> usize {
        let times = (readings.iter()).fold(0_usize, |sum, (_, own)| sum.saturating_add(*own));
        if readings.is_empty() || !value.is_container() {
            return value.size().saturating_mul(times.saturating_add(copies));
        }
        let mut chosen = Readings::new();
        for (starts, times) in readings {
            let ids = self.nodes.joined(starts);
            let is_untagged = self.choose(value, ids, &[], *times, &mut chosen);
            // A `flatten` copies too, and does not always show in a schema.
            if is_untagged || matches!(value, Value::Object(_)) {
                copies = copies.saturating_add(*times);
            }
        }
        let own = times.saturating_add(copies);
        match value {
            Value::Object(object) => object.members.iter().fold(own, |sum, member| {
                let below = self.member(member, &mut chosen);
                sum.saturating_add(self.value(&member.value, &below, copies))
            }),
            Value::List(list) => list.items.iter().enumerate().fold(own, |sum, (at, item)| {
                let below = merged(&chosen, |ids| self.item(ids, at));
                sum.saturating_add(self.value(item, &below, copies))
            }),
            _ => own,
        }
    }

    /// Adds a reading for each variant that serde may try. Returns whether there was an untagged enum.
    fn choose(
        &self,
        value: &Value<'_>,
        ids: Ids,
        decided: &[usize],
        times: usize,
        chosen: &mut Readings,
    ) -> bool {
        let open =
            (self.nodes.of(&ids).flat_map(|node| &node.unions)).find(|at| !decided.contains(at));
        let Some(&at) = open else {
            chosen.push((ids, times));
            return false;
        };
        let union = &self.nodes.unions[at];
        let names = |name: &String| match (value, &union.kind) {
            (Value::Object(object), Kind::Tagged(tag)) => {
                object
                    .position(tag)
                    .and_then(|at| object.members[at].value.as_str())
                    == Some(name)
            }
            (Value::Object(object), _) => object.position(name).is_some(),
            _ => false,
        };
        let may_try = |variant: &&Variant| {
            let node = &self.nodes[variant.node];
            // A struct of its own is also filled from a list, but a variant's fields are not.
            let by_position = node.fields.is_empty() && node.reach.admitted.admits(Types::OBJECT);
            node.reach.admitted.admits(value.types()) || by_position
        };
        let mut tried = SmallVec::<[_; 4]>::from_iter(union.variants.iter().filter(may_try));
        if matches!(union.kind, Kind::Keyed | Kind::Tagged(_)) {
            let named = tried.iter().find(|own| own.names.iter().any(names));
            tried = named.or(tried.first()).copied().into_iter().collect();
        }
        let decided = [decided, &[at]].concat();
        let mut is_untagged = union.kind == Kind::Untagged;
        if tried.is_empty() {
            return self.choose(value, ids, &decided, times, chosen) || is_untagged;
        }
        for variant in tried {
            let mut ids = ids.clone();
            self.nodes.join(&mut ids, variant.node);
            is_untagged |= self.choose(value, ids, &decided, times, chosen);
        }
        is_untagged
    }

    /// The readings of a member. Those of its object that fail at it read nothing after it.
    fn member(&self, member: &Member<'_>, chosen: &mut Readings) -> Readings {
        let (nodes, Member { name, value, role }) = (self.nodes, member);
        let is_unknown = chosen.iter().all(|(ids, _)| !nodes.has_field(ids, name));
        let may_be_alias = self.has_aliases && is_unknown && *role != Role::Stranger;
        let below = merged(chosen, |ids| {
            let mut fields = nodes
                .of(ids)
                .flat_map(|node| &node.fields)
                .map(|(_, id)| *id);
            let fits = |id: &Id| may_be_alias && nodes[*id].reach.admitted.admits(value.types());
            let own = nodes.member(ids, name);
            if own.is_empty() {
                fields.find(fits).into_iter().collect()
            } else {
                own
            }
        });
        if chosen.len() > 1 && !value.is_container() {
            chosen.retain(|(ids, _)| {
                let field = nodes.member(ids, name);
                let is_listed = |list| {
                    value
                        .as_str()
                        .is_none_or(|name| nodes.names(list).any(|own| own == name))
                };
                !nodes.has_field(ids, name)
                    || nodes.reach(&field).admitted.admits(value.types())
                        && nodes.vocabularies(&field).into_iter().all(is_listed)
            });
        }
        below
    }

    fn item(&self, ids: &[Id], position: usize) -> Ids {
        let mut own = self.nodes.item(ids, position);
        let mut fields = self.nodes.of(ids).flat_map(|node| &node.fields);
        own.extend(fields.nth(position).map(|(_, id)| *id));
        own
    }
}

fn merged(readings: &[(Ids, usize)], below: impl Fn(&[Id]) -> Ids) -> Readings {
    let mut all = Readings::new();
    for (ids, times) in readings.iter().map(|(ids, times)| (below(ids), *times)) {
        match all.iter_mut().find(|(known, _)| *known == ids) {
            Some((_, sum)) => *sum = sum.saturating_add(times),
            None if ids.is_empty() => {}
            None => all.push((ids, times)),
        }
    }
    all
}
