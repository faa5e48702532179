//! Giving text the type and the shape that its field expects.

use std::borrow::Cow;

use super::{Breach, Medium, Place, Walk};
use crate::message;
use crate::parse::{json, spelling};
use crate::rules::types::Types;
use crate::value::{Member, Object, Value};

impl<'a> Walk<'_, 'a> {
    pub(super) fn typed(&mut self, place: &Place, sent: &Value<'a>) -> Value<'a> {
        let wants_list = place.reach.types.names(Types::LIST);
        let wants_file = place.reach.is_file && self.context.medium == Medium::Multipart;
        match sent {
            Value::Flaw(flaw) => self.refused(flaw, sent),
            Value::Text(text) if wants_list => self.text_for_list(place, text),
            Value::File(_) if wants_list => self.resolve(place, &Value::list([sent.clone()])),
            Value::Repeated(values) if wants_list => {
                self.resolve(place, &Value::list(values.iter().cloned()))
            }
            Value::Object(object) if wants_list && is_indexed(object) => {
                self.resolve(place, &in_order(object))
            }
            Value::Repeated(values) => self.single(place, values),
            Value::Text(_) | Value::String(_) if wants_file => {
                self.refused(message::NOT_A_FILE, sent)
            }
            Value::File(_) if !wants_file => self.refused(message::NOT_TEXT, sent),
            Value::Text(text) => self.text(place, text),
            _ => self.resolve(place, sent),
        }
    }

    fn text(&mut self, place: &Place, text: &Cow<'a, str>) -> Value<'a> {
        let typed = spelling::typed(text, place.reach, self.levels_left());
        let attempt = self.attempt(|walk| walk.resolve(place, &typed));
        // Digits that are too many for a variant's number may still be another's text.
        let may_be_text = place.reach.types.names(Types::STRING) && typed.as_str().is_none();
        match attempt.is_misfit() && may_be_text {
            true => self.resolve(place, &Value::String(text.clone())),
            false => self.adopt(attempt),
        }
    }

    /// One text where a list can stand: its only item, all of it as JSON, or another variant.
    fn text_for_list(&mut self, place: &Place, text: &Cow<'a, str>) -> Value<'a> {
        // Below the top, Swagger UI writes a list as JSON, even one whose items are any text.
        let is_json = self.route.len() > 1 && text.starts_with('[');
        let whole = is_json.then(|| json::parse_owned(text, self.levels_left()).ok());
        let list = whole
            .flatten()
            .unwrap_or_else(|| Value::list([Value::Text(text.clone())]));
        let as_list = self.attempt(|walk| walk.resolve(place, &list));
        let others = Types::BOOLEAN | Types::NUMBER | Types::STRING | Types::OBJECT;
        if as_list.is_misfit() && place.reach.types.names(others) {
            let as_other = self.attempt(|walk| walk.text(place, text));
            if !as_other.is_misfit() {
                return self.adopt(as_other);
            }
        }
        self.adopt(as_list)
    }

    /// How deeply JSON text may nest at this place.
    pub(super) fn levels_left(&self) -> usize {
        let limit = self.context.limits.depth;
        limit.saturating_sub(self.route.len())
    }

    /// The one value of a name that was given several times.
    fn single(&mut self, place: &Place, values: &[Value<'a>]) -> Value<'a> {
        let given = values
            .iter()
            .filter(|value| place.reach.takes_blank || !value.is_blank());
        let state = |value: &Value<'_>| value.as_str().and_then(spelling::boolean);
        let is_flag =
            place.reach.types.names(Types::BOOLEAN) && !place.reach.types.admits(Types::STRING);
        match given.collect::<Vec<_>>()[..] {
            [] => self.typed(place, &Value::Text("".into())),
            [only] => self.typed(place, only),
            // A hidden field that says no, beside a box that was ticked.
            [first, second]
                if is_flag && state(first).zip(state(second)).is_some_and(|(a, b)| a != b) =>
            {
                self.typed(place, &Value::Bool(true))
            }
            _ => self.refused(message::ONLY_ONCE, &Value::Null),
        }
    }

    fn refused(&mut self, message: &str, sent: &Value<'a>) -> Value<'a> {
        self.report(&[], "", message, Breach::Shape);
        sent.clone()
    }
}

fn is_indexed(object: &Object<'_>) -> bool {
    let is_index = |member: &Member<'_>| member.name.bytes().all(|byte| byte.is_ascii_digit());
    object.is_text && object.members.iter().all(is_index)
}

/// The members as a list. Indices give the order alone, so a gap leaves no hole.
fn in_order<'a>(object: &Object<'a>) -> Value<'a> {
    let mut members: Vec<_> = object.members.iter().collect();
    members.sort_by_key(|member| {
        let digits = member.name.trim_start_matches('0');
        (digits.len(), digits)
    });
    Value::list(members.into_iter().map(|member| member.value.clone()))
}
