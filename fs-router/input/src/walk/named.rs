//! Enums whose variant is chosen by name.

use super::{Breach, Place, Step, Walk};
use crate::message;
use crate::question::{Meaning, Topic};
use crate::rules::node::{Union, Variant, Vocabulary};
use crate::rules::types::Types;
use crate::value::{Object, Value};

/// Where in a value the name of its variant stands.
#[derive(Clone, Copy)]
enum Slot {
    Itself,
    Key(usize),
    Tag(usize),
}

impl Slot {
    fn filled<'a>(self, mut value: Value<'a>, name: &str) -> Value<'a> {
        let name = name.to_owned().into();
        match (self, &mut value) {
            (Self::Key(at), Value::Object(object)) => {
                if let Some(member) = object.members.get_mut(at) {
                    member.name = name;
                }
            }
            (Self::Tag(at), Value::Object(object)) if at < object.members.len() => {
                object.members[at].value = Value::String(name);
            }
            _ => return Value::String(name),
        }
        value
    }
}

fn variant_named<'u>(union: &'u Union, name: &str) -> Option<&'u Variant> {
    union
        .variants
        .iter()
        .find(|variant| variant.names.iter().any(|own| own == name))
}

impl<'c, 'a> Walk<'c, 'a> {
    /// `"Name"`, or `{"Name": content}`.
    pub(super) fn keyed(&mut self, place: &Place, at: usize, sent: &Value<'a>) -> Value<'a> {
        let union = &self.nodes.unions[at];
        let of_type = |name: &str, types| {
            variant_named(union, name).filter(|variant| self.nodes[variant.node].types == types)
        };
        let (chosen, unlisted) = match sent {
            Value::String(name) => (of_type(name, Types::STRING), Some((Slot::Itself, &**name))),
            Value::Object(Object { members, .. }) => {
                let mut keys = members
                    .iter()
                    .filter_map(|own| of_type(&own.name, Types::OBJECT));
                let only = keys.next().filter(|_| keys.next().is_none());
                // Among the members of a struct, only an inquiry shows which is a variant's alias.
                let is_alone = members.len() == 1 && self.host(place).is_none();
                let alias = members.iter().position(|own| {
                    is_alone || self.meaning(Vocabulary::Union(at), &own.name).is_some()
                });
                if alias.is_some() && !is_alone && only.is_some() {
                    return self.no_variant(place, union, sent);
                }
                (only, alias.map(|at| (Slot::Key(at), &*members[at].name)))
            }
            _ => (None, None),
        };
        let refuse = |walk: &mut Self| match walk.of_its_shape(place, union, sent)[..] {
            [only] => walk.variant(place, &union.variants[only], sent),
            _ => walk.no_variant(place, union, sent),
        };
        match (
            chosen,
            unlisted.filter(|(_, name)| variant_named(union, name).is_none()),
        ) {
            (Some(variant), _) => self.variant(place, variant, sent),
            (None, Some((slot, name))) => self.unlisted(place, at, sent, (slot, name), refuse),
            (None, None) => refuse(self),
        }
    }

    /// `{"tag": "Name", …}`.
    pub(super) fn tagged(
        &mut self,
        place: &Place,
        at: usize,
        tag: &str,
        sent: &Value<'a>,
    ) -> Value<'a> {
        let union = &self.nodes.unions[at];
        let Value::Object(object) = sent else {
            return self.no_variant(place, union, sent);
        };
        let position = object.position(tag);
        let name = position.and_then(|at| object.members[at].value.as_str());
        let refuse = |walk: &mut Self| {
            let names: Vec<_> = union.variants.iter().flat_map(|own| &own.names).collect();
            let fault = if name.is_some() {
                Breach::Rule
            } else {
                Breach::Shape
            };
            let standard = match (position, &names[..]) {
                (None, [_]) => message::REQUIRED.into(),
                _ => message::one_of_names(&names),
            };
            walk.below(0, Step::Name(tag), |walk| {
                walk.report(&place.ids, "enum", &standard, fault)
            });
            match &union.variants[..] {
                [only] => walk.variant(place, only, sent),
                _ => walk.resolve(
                    &Place {
                        is_undecided: true,
                        ..place.clone()
                    },
                    sent,
                ),
            }
        };
        match (
            name.and_then(|name| variant_named(union, name)),
            position.zip(name),
        ) {
            (Some(variant), _) => self.variant(place, variant, sent),
            (None, Some((position, name))) => {
                self.unlisted(place, at, sent, (Slot::Tag(position), name), refuse)
            }
            (None, None) => refuse(self),
        }
    }

    /// A value whose variant has a name that the schema does not list.
    fn unlisted(
        &mut self,
        place: &Place,
        at: usize,
        sent: &Value<'a>,
        (slot, name): (Slot, &str),
        refuse: impl FnOnce(&mut Self) -> Value<'a>,
    ) -> Value<'a> {
        let (union, vocabulary) = (&self.nodes.unions[at], Vocabulary::Union(at));
        let as_variant = |walk: &mut Self, place: &Place, sent: &Value<'a>, listed: &str| {
            walk.context.budget.spend(sent.size());
            let sent = slot.filled(sent.clone(), listed);
            let before = walk.errors.len();
            let value = match variant_named(union, listed) {
                Some(variant) => walk.variant(place, variant, &sent),
                None => walk.no_variant(place, union, &sent),
            };
            if let Slot::Key(_) = slot {
                walk.respell(before, listed, name);
            }
            value
        };
        let is_narrowed = self.nodes.of(&place.ids).any(|node| node.names().is_some());
        let meaning = self.meaning(vocabulary, name);
        if let Some(Meaning::Variant(listed)) = meaning {
            return as_variant(self, place, sent, listed);
        }
        if let Some(Meaning::OneOf(candidates)) = meaning.filter(|_| !is_narrowed) {
            let place = Place {
                is_contested: true,
                ..place.clone()
            };
            let check = |walk: &mut Self, listed: &String, sent: &Value<'a>| {
                slot.filled(as_variant(walk, &place, sent, listed), name)
            };
            if let Some(value) = self.each_that_fits(candidates, sent, check) {
                return value;
            }
        }
        let mut value = Value::Null;
        let tag = if let Slot::Tag(position) = slot {
            Some(position)
        } else {
            None
        };
        self.refuse_name_at(tag, vocabulary, name, |walk| value = refuse(walk));
        value
    }

    /// Has the errors from `first` on name the member `listed` as the client did.
    fn respell(&mut self, first: usize, listed: &str, sent: &str) {
        let [listed, sent] = [listed, sent].map(|name| self.path.clone() + &message::pointer(name));
        for error in &mut self.errors[first..] {
            let rest = error.path.strip_prefix(&listed);
            if let Some(rest) = rest.filter(|rest| rest.is_empty() || rest.starts_with('/')) {
                error.path = format!("{sent}{rest}");
            }
        }
    }

    pub(super) fn meaning(&self, vocabulary: Vocabulary, name: &str) -> Option<&'c Meaning> {
        self.context.answers.names.get(&vocabulary)?.get(name)
    }

    /// Lets `report` object to a name, and has serde asked about it if that is yet to be done.
    pub(super) fn refuse_name(
        &mut self,
        vocabulary: Vocabulary,
        name: &str,
        report: impl FnOnce(&mut Self),
    ) {
        self.refuse_name_at(None, vocabulary, name, report);
    }

    fn refuse_name_at(
        &mut self,
        tag: Option<usize>,
        vocabulary: Vocabulary,
        name: &str,
        report: impl FnOnce(&mut Self),
    ) {
        let mut refusal = self.attempt(|walk| {
            report(walk);
            Value::Null
        });
        let meaning = self.meaning(vocabulary, name);
        let fault = if meaning == Some(&Meaning::Unknown) {
            Breach::Shape
        } else {
            Breach::Rule
        };
        refusal
            .errors
            .iter_mut()
            .for_each(|error| error.fault = fault);
        if meaning.is_none() {
            self.route.extend(tag);
            self.question(Topic::Name(vocabulary, name.to_owned()));
            self.route
                .truncate(self.route.len() - usize::from(tag.is_some()));
            refusal.pending = refusal.errors.len();
            refusal.questions.clear();
        }
        self.adopt(refusal);
    }
}
