//! Whether serde drops what was sent for a flattened `Option`.
//!
//! If any part of its struct is wrong or missing, serde makes it `None` and drops the error. The
//! schema calls all of its fields optional, so it shows nothing of this.

use foldhash::HashSet;

use super::prober::Prober;
use crate::message::{NOT_WITH_ITS_GROUP, REQUIRED, pointer};
use crate::question::{Question, Topic};
use crate::to_serde::fault::Event;
use crate::value::{Member, Object, Role, Value};

/// The path and the message for each object that loses a member.
pub(crate) fn dropped<'a>(
    prober: &Prober<'_, 'a>,
    questions: &[Question<'a>],
) -> Vec<(String, &'static str)> {
    // The fields whose errors are never dropped.
    let (mut strict, mut errors) = (HashSet::default(), Vec::new());
    for question in questions {
        let (Topic::Kept(scope), Some(Value::Object(object))) =
            (&question.topic, prober.subject(question))
        else {
            continue;
        };
        let is_given = |(_, own): &(usize, &Member<'_>)| {
            own.role == Role::Optional && own.value != Value::Null
        };
        for (at, member) in object.members.iter().enumerate().filter(is_given) {
            if errors.len() > prober.most_errors || strict.contains(&(*scope, &*member.name)) {
                continue;
            }
            let mut members = prober.needed(object, None);
            members.push(Member::new(member.name.clone(), Value::tripwire()));
            let tripped = prober.run(question, Value::object(members, false));
            if !tripped.is_ok {
                strict.insert((*scope, &*member.name));
                continue;
            }
            let plain = prober.run(question, with_last(object, at, 1)).trace;
            if plain.count == 0 {
                break;
            }
            // Where the member is kept, giving it twice is one error more. Here there was one already.
            let twice = prober.run(question, with_last(object, at, 2));
            let is_read = tripped.trace.is_tripped
                || plain
                    .events
                    .iter()
                    .any(|own| matches!(own, Event::Missing(_)));
            if twice.is_ok && twice.trace.count == plain.count && is_read {
                let replaced = plain
                    .events
                    .iter()
                    .zip(&twice.trace.events)
                    .find(|(a, b)| a != b);
                let (name, message) = match replaced {
                    Some((Event::Missing(Some(field)), _)) => (*field, REQUIRED),
                    _ => (&*member.name, NOT_WITH_ITS_GROUP),
                };
                errors.push((path(prober.tree, &question.route) + &pointer(name), message));
                break;
            }
        }
    }
    errors
}

/// The object with one member moved to its end, and given so many times.
fn with_last<'a>(object: &Object<'a>, position: usize, times: usize) -> Value<'a> {
    let (before, rest) = object.members.split_at(position);
    let last = std::iter::repeat_n(&rest[0], times);
    Value::object(before.iter().chain(&rest[1..]).chain(last).cloned(), false)
}

fn path(root: &Value<'_>, route: &[usize]) -> String {
    let step = |depth| match root.at(&route[..depth]) {
        Some(Value::Object(object)) => pointer(&object.members[route[depth]].name),
        _ => format!("/{}", route[depth]),
    };
    (0..route.len()).map(step).collect()
}
