//! JSON text as a [`Value`], or in plain words why it is not JSON.

use std::borrow::Cow;

use jiter::{JiterResult, Peek};

use crate::limits::Limits;
use crate::one_pass::json::{Stream, depth};
use crate::rules::plan::{ANY, Plan, ROOT};
use crate::rules::types::Types;
use crate::value::{Member, Value};

pub(crate) fn parse(json: &str, depth_limit: usize) -> Result<Value<'_>, String> {
    Builder::new(json, &[], Cow::Borrowed).whole(depth_limit)
}

/// For JSON that was sent as the text of a field, and does not outlive it.
pub(crate) fn parse_owned<'a>(json: &str, depth_limit: usize) -> Result<Value<'a>, String> {
    Builder::new(json, &[], |text| text.to_owned().into()).whole(depth_limit)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LeftOut {
    Nothing,
    SoundItems,
    /// Those behind more suspects than the client is told errors.
    UncheckedItems,
}

/// A tree that has only those items of its lists which may be wrong.
pub(crate) fn parse_suspects<'a>(
    json: &'a str,
    plans: &'a [Plan],
    limits: Limits,
) -> Result<(Value<'a>, LeftOut), String> {
    let mut builder = Builder::new(json, plans, Cow::Borrowed);
    builder.suspects_left = limits.errors.saturating_add(1).saturating_mul(4);
    Ok((builder.whole(limits.depth)?, builder.left_out))
}

pub(crate) fn too_deep(limit: usize) -> String {
    format!("is nested too deeply: the limit is under {limit} levels")
}

struct Builder<'j, 'a> {
    json: &'j str,
    stream: Stream<'j>,
    plans: &'j [Plan],
    keep: fn(&'j str) -> Cow<'a, str>,
    suspects_left: usize,
    /// A suspect is read twice, and so is one within it. This bounds that, in bytes.
    rereading_left: usize,
    left_out: LeftOut,
}

impl<'j, 'a> Builder<'j, 'a> {
    fn new(json: &'j str, plans: &'j [Plan], keep: fn(&'j str) -> Cow<'a, str>) -> Self {
        Self {
            json,
            // The depth is checked beforehand.
            stream: Stream::new(json, plans, usize::MAX),
            plans,
            keep,
            suspects_left: 0,
            rereading_left: json.len(),
            left_out: LeftOut::Nothing,
        }
    }

    fn whole(&mut self, depth_limit: usize) -> Result<Value<'a>, String> {
        let json = self.json;
        if depth(json) >= depth_limit {
            return Err(too_deep(depth_limit));
        }
        let outcome = self.value(self.plans.get(ROOT));
        let parser = &mut self.stream.parser;
        let outcome = outcome.and_then(|value| parser.finish().map(|()| value));
        outcome.map_err(|error| {
            let place = parser.error_position(error.index);
            if json.trim().is_empty() {
                "is empty, where JSON is expected".into()
            } else if error.index >= json.len() {
                format!("is cut short: the JSON ends unfinished at {place}")
            } else {
                format!("is not valid JSON: {} at {place}", error.error_type)
            }
        })
    }

    /// With no `plan`, nothing is left out of the value.
    fn value(&mut self, plan: Option<&'j Plan>) -> JiterResult<Value<'a>> {
        let (json, keep, parser) = (self.json, self.keep, &mut self.stream.parser);
        // The parser lends its strings only until its next step. Most of them lie in the input.
        let kept = |text: &str| {
            let start = text.as_ptr().addr().wrapping_sub(json.as_ptr().addr());
            let original = json.get(start..).and_then(|rest| rest.get(..text.len()));
            original.map_or_else(|| text.to_owned().into(), keep)
        };
        let plan = |types| plan.filter(|own| own.types.names(types) && own.of_whole.is_empty());
        Ok(match parser.peek()? {
            Peek::Null => parser.known_null().map(|()| Value::Null)?,
            next @ (Peek::True | Peek::False) => Value::Bool(parser.known_bool(next)?),
            Peek::String => Value::String(kept(parser.known_str()?)),
            Peek::Array => self.list(plan(Types::LIST))?,
            Peek::Object => {
                let plan = plan(Types::OBJECT).and_then(|own| match own.variants.is_empty() {
                    true => Some(own),
                    false => self.stream.variant(own).ok(),
                });
                let (mut members, mut next) =
                    (Vec::new(), self.stream.parser.known_object()?.map(kept));
                while let Some(name) = next {
                    let inner = plan.map(|own| own.member(&name)).filter(|id| *id != ANY);
                    members.push(Member::new(
                        name,
                        self.value(inner.map(|id| &self.plans[id]))?,
                    ));
                    next = self.stream.parser.next_key()?.map(kept);
                }
                Value::object(members, false)
            }
            next => {
                let start = parser.current_index();
                parser.known_number_bytes(next)?;
                Value::Number(keep(&json[start..parser.current_index()]))
            }
        })
    }

    fn list(&mut self, plan: Option<&'j Plan>) -> JiterResult<Value<'a>> {
        let (mut items, mut count) = (Vec::new(), 0);
        let mut next = self.stream.parser.known_array()?;
        while let Some(kind) = next {
            // A probe needs as many items as the type cannot do without.
            let is_spare = |own: &&Plan| count >= own.prefix.len().max(*own.items.start()).max(1);
            match (plan.filter(is_spare), items.last_mut()) {
                (Some(plan), last) if self.leaves_out(plan, kind)? => match last {
                    Some(Value::LeftOut(run)) => *run += 1,
                    _ => items.push(Value::LeftOut(1)),
                },
                _ => items.push(self.value(plan.map(|own| &self.plans[own.item_at(count)]))?),
            }
            (next, count) = (self.stream.parser.array_step()?, count + 1);
        }
        Ok(Value::list(items))
    }

    /// Passes over the next item of a list, unless it is a suspect.
    fn leaves_out(&mut self, list: &Plan, next: Peek) -> JiterResult<bool> {
        if self.suspects_left == 0 {
            self.left_out = LeftOut::UncheckedItems;
            return self.stream.parser.known_skip(next).map(|()| true);
        }
        if self.rereading_left == 0 {
            return Ok(false);
        }
        let outcome = self.stream.pass_if_sound(list.item);
        match outcome {
            Ok(()) => self.left_out = self.left_out.max(LeftOut::SoundItems),
            Err(length) => {
                self.suspects_left -= 1;
                self.rereading_left = self.rereading_left.saturating_sub(length);
            }
        }
        Ok(outcome.is_ok())
    }
}
