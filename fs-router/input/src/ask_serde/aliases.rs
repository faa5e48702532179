//! Which field, if any, serde reads a member into that the schema does not name.
//!
//! A tripwire shows whether it is read at all. Given twice, serde names its field as a duplicate.

use foldhash::HashSet;

use super::prober::{Prober, Run};
use super::samples::{readings, sample};
use crate::question::{Answers, Meaning, Question, Strangers, Topic};
use crate::rules::node::{Kind, Vocabulary};
use crate::to_serde::fault::Event;
use crate::value::{Member, Object, Role, Scope, Value};

type Stranger<'a> = (usize, Option<Value<'a>>);

pub(super) fn ask<'a>(
    prober: &Prober<'_, 'a>,
    questions: &[Question<'a>],
    answers: &mut Answers<'a>,
) -> bool {
    let (mut ignored, passed) = (HashSet::default(), answers.passed.len());
    for question in questions {
        let (Topic::Strangers(strangers), Some(Value::Object(object))) =
            (&question.topic, prober.subject(question))
        else {
            continue;
        };
        let is_new = |(at, _): &&Stranger<'a>| {
            object
                .members
                .get(*at)
                .is_some_and(|own| !ignored.contains(&(strangers.scope, &*own.name)))
        };
        let suspects: Vec<_> = strangers.members.iter().filter(is_new).collect();
        let mut inquiry = Search {
            prober,
            question,
            strangers,
            object,
            has_optionals: false,
            ignored: &mut ignored,
            answers,
        };
        // An alias changes what its siblings and all below it are, so the rest has to wait.
        if !suspects.is_empty() && inquiry.finds_alias(&suspects) {
            return true;
        }
    }
    answers.passed.len() > passed
}

struct Search<'i, 'l, 'a> {
    prober: &'i Prober<'l, 'a>,
    question: &'i Question<'a>,
    strangers: &'i Strangers<'a>,
    object: &'l Object<'a>,
    /// Whether a probe has the object's optional fields too.
    has_optionals: bool,
    ignored: &'i mut HashSet<(Scope, &'l str)>,
    answers: &'i mut Answers<'a>,
}

impl<'a> Search<'_, '_, 'a> {
    /// Asks about all suspects at once, and about each half if that does not check it.
    fn finds_alias(&mut self, suspects: &[&Stranger<'a>]) -> bool {
        let members = || suspects.iter().map(|(at, _)| &self.object.members[*at]);
        let trace = self
            .run(members().map(|own| (own, Value::tripwire())))
            .trace;
        let is_closed = suspects.len() > 1 && trace.events.contains(&Event::UnknownField);
        if !trace.is_tripped && !is_closed {
            // The schema calls all fields of a flattened `Option` optional, but serde stops at
            // the first that is missing, perhaps before it has come to the suspects.
            let is_missing = |event: &Event| matches!(event, Event::Missing(Some(_)));
            if !self.has_optionals && trace.events.iter().any(is_missing) {
                self.has_optionals = true;
                return self.finds_alias(suspects);
            }
            self.ignored
                .extend(members().map(|own| (self.strangers.scope, &*own.name)));
            return false;
        }
        // Only the entries of a flattened map, and a flattened enum's variant, can be given twice.
        let twice = self
            .run(members().flat_map(|own| [0, 1].map(|_| (own, self.prober.skeleton(&own.value)))));
        let skeletons = members().map(|own| (own, self.prober.skeleton(&own.value)));
        if twice.is_ok
            && twice.trace.events == self.run([]).trace.events
            && !self.has_variant(skeletons)
        {
            suspects.iter().for_each(|(at, _)| self.pass(*at, None));
            return false;
        }
        match suspects {
            [only] => self.identify(only),
            _ => {
                let (first, second) = suspects.split_at(suspects.len() / 2);
                self.finds_alias(first) || self.finds_alias(second)
            }
        }
    }

    /// serde names the field only once it has read the first value, so that has to be of its type.
    fn identify(&mut self, (at, text): &Stranger<'a>) -> bool {
        let (nodes, member) = (self.prober.nodes, &self.object.members[*at]);
        let possible = nodes.possible(&self.strangers.nodes);
        let fields = nodes.of(&possible).flat_map(|node| &node.fields);
        let own = match text {
            Some(text) => readings(text),
            None => vec![member.value.clone()],
        };
        let (mut tried, mut typed) = (Vec::new(), None);
        let (mut is_field, mut has_learnt) = (false, false);
        let samples = fields.map(|(_, id)| (sample(nodes, &[*id], 8), false));
        for (value, is_own) in own.into_iter().map(|value| (value, true)).chain(samples) {
            if tried.contains(&value) {
                continue;
            }
            let twice = [(member, value.clone()), (member, value.clone())];
            let events = self.run(twice).trace.events;
            // Each variant of an untagged enum may have a field of its own for the name.
            for event in &events {
                let Event::Duplicate(field) = *event else {
                    continue;
                };
                is_field = true;
                let aliases = self
                    .answers
                    .aliases
                    .entry(self.strangers.scope)
                    .or_default();
                let alias = (member.name.to_string(), field);
                if field != member.name
                    && nodes.has_field(&possible, field)
                    && !aliases.contains(&alias)
                {
                    aliases.push(alias);
                    has_learnt = true;
                }
                typed = typed.or(is_own.then(|| value.clone()));
            }
            if has_learnt && !events.iter().any(|own| own.may_end_an_enum()) {
                break;
            }
            tried.push(value);
        }
        if !is_field && self.has_variant([(member, Value::tripwire())]) {
            return self.learn_variant(&member.name);
        }
        if !has_learnt {
            self.pass(*at, typed.filter(|_| text.is_some()));
        }
        has_learnt
    }

    /// The externally tagged enums that may be flattened into the object.
    fn keyed_unions(&self) -> Vec<usize> {
        let nodes = self.prober.nodes;
        let possible = nodes.possible(&self.strangers.nodes);
        let unions = nodes
            .of(&possible)
            .flat_map(|node| node.unions.iter().copied());
        unions
            .filter(|at| nodes.unions[*at].kind == Kind::Keyed)
            .collect()
    }

    /// Whether a flattened enum that has no other variant finds one among `members`.
    fn has_variant<'m>(
        &self,
        members: impl IntoIterator<Item = (&'m Member<'a>, Value<'a>)>,
    ) -> bool
    where
        'a: 'm,
    {
        if self.keyed_unions().is_empty() {
            return false;
        }
        let mut rest = self.rest();
        rest.retain(|own| own.role != Role::Variant);
        let lacking = |members: Vec<Member<'a>>| {
            let events = self
                .prober
                .run(self.question, Value::object(members, false))
                .trace
                .events;
            events
                .iter()
                .filter(|own| **own == Event::Missing(None))
                .count()
        };
        let members = members
            .into_iter()
            .map(|(own, value)| Member::new(own.name.clone(), value));
        lacking(members.chain(rest.clone()).collect()) < lacking(rest)
    }

    /// serde does not show which variant it is, so the content has the rules of each that it fits.
    fn learn_variant(&mut self, name: &str) -> bool {
        let mut has_learnt = false;
        for vocabulary in self.keyed_unions().into_iter().map(Vocabulary::Union) {
            let listed = self.prober.nodes.names(vocabulary).map(str::to_owned);
            let known = self.answers.names.entry(vocabulary).or_default();
            has_learnt |= known
                .insert(name.to_owned(), Meaning::OneOf(listed.collect()))
                .is_none();
        }
        has_learnt
    }

    fn pass(&mut self, position: usize, typed: Option<Value<'a>>) {
        self.answers
            .passed
            .insert([&self.question.route[..], &[position]].concat(), typed);
    }

    /// What stands beside the suspects in a probe.
    fn rest(&self) -> Vec<Member<'a>> {
        let mut members = self.prober.needed(self.object, None);
        if self.has_optionals {
            let optionals = self.object.members.iter().filter(|own| {
                own.role == Role::Optional
                    && self
                        .prober
                        .nodes
                        .has_field(&self.strangers.nodes, &own.name)
            });
            members.extend(
                optionals
                    .map(|own| Member::new(own.name.clone(), self.prober.skeleton(&own.value))),
            );
        }
        members
    }

    /// Reads the object with these members first, and then those that it needs.
    fn run<'m>(&self, members: impl IntoIterator<Item = (&'m Member<'a>, Value<'a>)>) -> Run
    where
        'a: 'm,
    {
        let members = members
            .into_iter()
            .map(|(own, value)| Member::new(own.name.clone(), value));
        self.prober.run(
            self.question,
            Value::object(members.chain(self.rest()), false),
        )
    }
}
