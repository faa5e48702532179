//! One value against the rules of its nodes, once its variants are chosen.

use std::borrow::Cow;

use super::{Breach, Place, Walk};
use crate::message;
use crate::number::{Decimal, Number, is_plain_integer, spelt_as_json};
use crate::parse::spelling;
use crate::question::Meaning;
use crate::rules::check::{Bound, Check, Test};
use crate::rules::node::Vocabulary;
use crate::rules::types::Types;
use crate::value::{Role, Value};

impl<'a> Walk<'_, 'a> {
    pub(super) fn checked(&mut self, place: &Place, sent: &Value<'a>) -> Value<'a> {
        let kind = sent.types();
        if let Some(node) = self
            .nodes
            .of(&place.ids)
            .find(|node| !node.types.admits(kind))
        {
            let ids = if node.types == Types::NONE {
                &[][..]
            } else {
                &place.ids
            };
            self.report(ids, "type", &node.type_message, Breach::Shape);
            self.context.budget.spend(sent.size());
            return sent.clone();
        }
        match sent {
            Value::Number(json) => self.number(place, json),
            Value::String(text) => self.string(place, text),
            _ => {
                let before = self.errors.len();
                let value = match sent {
                    Value::List(list) => self.list(place, list),
                    Value::Object(object) => self.object(place, object),
                    _ => sent.clone(),
                };
                // What is wrong with the whole is told before what is wrong with its parts.
                if !self.is_over() && !self.passes(place, &value) {
                    self.errors[before..].rotate_right(1);
                }
                value
            }
        }
    }

    fn number(&mut self, place: &Place, sent: &Cow<'a, str>) -> Value<'a> {
        let is_decimal = self
            .nodes
            .of(&place.ids)
            .any(|node| node.types.names(Types::STRING) && node.reach.is_decimal);
        let takes_fractions = self
            .nodes
            .of(&place.ids)
            .all(|node| node.types.admits(Types::FRACTION));
        let mut json = sent.clone();
        if !takes_fractions && (!is_plain_integer(sent) || sent == "-0") {
            json = Decimal::parse(sent).as_integer().map_or(json, Cow::from);
            self.mendings += 1;
        }
        let (number, value) = (Number::parse(&json), Value::Number(json.clone()));
        if self.passes(place, &value) && number.is_none() {
            self.report(&place.ids, "type", message::NOT_A_NUMBER, Breach::Shape);
        }
        // As a string it loses no digit, but it might then fit another variant of an untagged enum.
        let is_exact =
            || !matches!(number, Some(Number::Float(float)) if float.to_string() != *json);
        match is_decimal && !(self.is_in_untagged && is_exact()) {
            true => Value::String(json),
            false => value,
        }
    }

    fn string(&mut self, place: &Place, sent: &Cow<'a, str>) -> Value<'a> {
        let nodes = self.nodes;
        let mut text = sent.clone();
        let is_in_format = || {
            let mut checks = nodes.of(&place.ids).flat_map(|node| &node.checks);
            checks
                .all(|check| !matches!(&check.test, Test::Text(subschema) if !subschema.admits_text(sent)))
        };
        if let Some(clock) = nodes.reach(&place.ids).clock
            && let Some(mended) =
                spelling::time(sent, clock).filter(|_| !(clock.has_zone && is_in_format()))
            && nodes
                .of(&place.ids)
                .any(|node| node.reach.clock.is_some() && !node.checks.is_empty())
        {
            text = mended.into();
            self.mendings += 1;
        }

        let lists: Vec<_> = place
            .ids
            .iter()
            .filter_map(|id| Some((*id, nodes[*id].names()?)))
            .collect();
        let unlisted = lists
            .iter()
            .find(|(_, names)| !names.iter().any(|name| *name == text));
        let Some(&(id, _)) = unlisted else {
            let value = Value::String(text);
            self.passes(place, &value);
            return value;
        };
        let (vocabulary, value) = (Vocabulary::Node(id), Value::String(text.clone()));
        match self.meaning(vocabulary, &text) {
            Some(Meaning::Variant(name)) => {
                let value = Value::String(name.clone().into());
                self.passes(place, &value);
                return value;
            }
            Some(Meaning::OneOf(_)) if lists.len() == 1 => {}
            _ => self.refuse_name(vocabulary, &text, |walk| {
                walk.passes(place, &value);
            }),
        }
        value
    }

    /// Reports the first rule that `value` breaks.
    fn passes(&mut self, place: &Place, value: &Value<'a>) -> bool {
        let mut checks = self.nodes.of(&place.ids).flat_map(|node| &node.checks);
        let Some(check) = checks.find(|check| !self.holds(check, place, value)) else {
            return true;
        };
        let format = check.rule.as_str().filter(|_| check.keyword == "format");
        let hint = format
            .zip(value.as_str())
            .and_then(|(format, text)| message::beyond_ascii(format, text));
        let fault = if check.is_inherent {
            Breach::Shape
        } else {
            Breach::Rule
        };
        self.report(
            &place.ids,
            check.keyword,
            hint.as_ref().unwrap_or(&check.message),
            fault,
        );
        false
    }

    fn holds(&self, check: &Check, place: &Place, value: &Value<'a>) -> bool {
        let is_numeric = place.reach.has_numeric_strings();
        match (&check.test, value) {
            (Test::Bound(bound), Value::Number(json)) => {
                bound.admits_spelling(json, place.reach.is_decimal)
            }
            (Test::Bound(bound), Value::String(text)) if is_numeric => {
                admits_numeric_string(bound, text, place.reach.is_decimal)
            }
            (Test::Number(subschema), Value::Number(_)) => subschema.admits(&value.to_json()),
            (Test::Number(subschema), Value::String(text)) if is_numeric => spelt_as_json(text)
                .is_none_or(|json| subschema.admits(&Value::Number(json).to_json())),
            (Test::Length(counts), Value::String(text)) => counts.contains(&text.chars().count()),
            (Test::Items(counts), Value::List(list)) => {
                counts.contains(&list.items.iter().map(Value::span).sum())
            }
            (Test::Members(counts), Value::Object(object)) => counts.contains(
                &object
                    .members
                    .iter()
                    .filter(|own| own.role != Role::Omitted)
                    .count(),
            ),
            (Test::Names(names, _), Value::String(text)) => names.iter().any(|name| name == text),
            (Test::Names(_, takes_null), _) => *takes_null && *value == Value::Null,
            (Test::Text(subschema), Value::String(text)) => subschema.admits_text(text),
            (Test::Whole(subschema), _) => {
                self.context.budget.spend(value.size()) && subschema.admits(&value.to_json())
            }
            _ => true,
        }
    }
}

/// Text that is no number has no range to keep, unless the type will make a number of it.
fn admits_numeric_string(bound: &Bound, text: &str, is_decimal: bool) -> bool {
    match (spelt_as_json(text), text.trim().parse()) {
        (Some(json), _) => bound.admits_spelling(&json, is_decimal),
        (None, Ok(float)) => bound.admits_float(float),
        (None, Err(_)) => !is_decimal,
    }
}
