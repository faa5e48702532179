//! The members of an object.

use std::borrow::Cow;

use foldhash::HashSet;

use super::{Breach, Place, Step, Walk};
use crate::message;
use crate::question::{Strangers, Topic};
use crate::rules::node::{Id, Kind};
use crate::rules::types::Types;
use crate::value::{Member, Object, Role, Scope, Value};

impl<'a> Walk<'_, 'a> {
    pub(super) fn object(&mut self, place: &Place, sent: &Object<'a>) -> Value<'a> {
        let nodes = self.nodes;
        let mut empty_lists = Vec::new();
        for name in self.missing(&place.ids, place.scope, sent) {
            let ids = nodes.member(&place.ids, name);
            if self.is_implied(&ids, sent) {
                empty_lists.push(Member::new(name.to_owned(), Value::list([])));
            } else {
                self.below(0, Step::Name(name), |walk| {
                    walk.report(&ids, "required", message::REQUIRED, Breach::Shape);
                });
            }
        }

        let has_fields =
            place.is_undecided || nodes.of(&place.ids).any(|node| !node.fields.is_empty());
        let (mut members, mut strangers) = (Vec::with_capacity(sent.members.len()), Vec::new());
        for (position, member) in sent.members.iter().chain(&empty_lists).enumerate() {
            if self.is_over() {
                break;
            }
            let checked = self.below(position, Step::Name(&member.name), |walk| {
                walk.member(place, member, has_fields)
            });
            if checked.role == Role::Stranger {
                strangers.push((position, sent.is_text.then(|| member.value.clone())));
            }
            members.push(checked);
        }
        // Pairs of one name were gathered when they were read, so only an alias can make a twin.
        if !sent.is_text || self.context.answers.aliases.contains_key(&place.scope) {
            self.refuse_twins(place, &mut members);
        }

        let (scope, nodes) = (place.scope, place.ids.clone());
        if !strangers.is_empty() {
            self.question(Topic::Strangers(Strangers {
                scope,
                nodes,
                members: strangers,
            }));
        }
        if self.context.asks_of_optionals && has_fields {
            self.question(Topic::Kept(scope));
        }
        Value::object(members, sent.is_text)
    }

    /// The field that `name` is an alias of, among these nodes.
    pub(super) fn aliased(&self, ids: &[Id], scope: Scope, name: &str) -> Option<&'static str> {
        let aliases = self.context.answers.aliases.get(&scope)?;
        let mut fields = aliases
            .iter()
            .filter(|(alias, _)| alias == name)
            .map(|(_, field)| *field);
        fields.find(|field| self.nodes.has_field(ids, field) && !self.nodes.has_field(ids, name))
    }

    /// Pairs have no other spelling for an empty list than silence.
    pub(super) fn is_implied(&self, field: &[Id], sent: &Object<'_>) -> bool {
        sent.is_text && self.nodes.reach(field).types.names(Types::LIST)
    }

    fn member(&mut self, place: &Place, sent: &Member<'a>, has_fields: bool) -> Member<'a> {
        let nodes = self.nodes;
        let name = self
            .aliased(&place.ids, place.scope, &sent.name)
            .map_or_else(|| sent.name.clone(), Cow::from);
        let is_field = nodes.has_field(&place.ids, &name);
        let passed = self
            .context
            .answers
            .passed
            .get(&self.route)
            .filter(|_| !is_field);
        let mut role = match self.role(place, &name) {
            _ if has_fields && !is_field && passed.is_none() => Role::Stranger,
            role => role,
        };
        let ids = nodes.member(&place.ids, &name);
        let (reach, errors) = (nodes.reach(&ids), self.firm_errors());
        let is_blank = sent.value.is_blank() && !reach.takes_blank && !role.is_needed();
        let takes_null = is_field && reach.takes_blank_as_null();

        let value = if sent.role == Role::Omitted || is_blank && !takes_null {
            role = Role::Omitted;
            Value::Null
        } else if is_blank {
            self.value(&ids, &Value::Null)
        } else if let (Some(Some(typed)), []) = (passed, &ids[..]) {
            typed.clone()
        } else if role == Role::Stranger && (ids.is_empty() || place.is_undecided) {
            self.context.budget.spend(sent.value.size());
            sent.value.clone()
        } else if place.is_undecided && !is_field {
            sent.value.clone()
        } else {
            self.value(&ids, &sent.value)
        };
        if self.firm_errors() > errors && role != Role::Stranger {
            role = Role::Broken;
        }
        Member { name, value, role }
    }

    fn role(&self, place: &Place, name: &str) -> Role {
        let unions = place.decided.iter().map(|at| &self.nodes.unions[*at]);
        let mut variants = unions
            .filter(|own| own.kind == Kind::Keyed)
            .flat_map(|own| &own.variants);
        if !self.nodes.requires(&place.ids, name) {
            Role::Optional
        } else if variants.any(|variant| variant.names.iter().any(|own| own == name)) {
            Role::Variant
        } else {
            Role::Required
        }
    }

    /// Of two members with one name, a map would keep one and drop the other.
    fn refuse_twins(&mut self, place: &Place, members: &mut [Member<'a>]) {
        let mut seen = HashSet::default();
        let given = members
            .iter()
            .enumerate()
            .filter(|(_, own)| !matches!(own.role, Role::Stranger | Role::Omitted));
        let twins: Vec<_> = given
            .filter(|(_, own)| !seen.insert(&*own.name))
            .map(|(at, _)| at)
            .collect();
        for twin in twins {
            let Member { name, role, .. } = &mut members[twin];
            *role = Role::Broken;
            match self.nodes.has_field(&place.ids, name) {
                _ if self.is_over() => {}
                true => self.report(&[], "", &message::duplicate(name), Breach::Rule),
                false => self.below(twin, Step::Name(name), |walk| {
                    walk.report(&[], "", message::ONLY_ONCE, Breach::Rule)
                }),
            }
        }
    }
}

impl<'c> Walk<'c, '_> {
    /// The required fields that `sent` lacks.
    pub(super) fn missing(&self, ids: &[Id], scope: Scope, sent: &Object<'_>) -> Vec<&'c str> {
        let nodes = self.nodes;
        let is_given = |name: &str| {
            let mut given = sent.members.iter().filter(|own| own.role != Role::Omitted);
            given.any(|own| own.name == name || self.aliased(ids, scope, &own.name) == Some(name))
        };
        let mut missing = Vec::new();
        for name in ids.iter().flat_map(|id| &nodes[*id].required) {
            if !is_given(name) && !missing.contains(&&**name) {
                missing.push(&**name);
            }
        }
        missing
    }
}
