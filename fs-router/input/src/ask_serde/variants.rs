//! Which variant of an untagged enum serde takes.
//!
//! Each variant that serde tries and drops makes one error, so their number is the position of the
//! one that it takes. A tripwire in the value's place shows where in the trace they begin.

use std::cell::LazyCell;

use super::prober::{Prober, Run};
use crate::question::{Answers, Choice, Guess, Question, Topic};
use crate::to_serde::fault::Event;
use crate::value::{Member, Role, Value};

pub(super) fn ask<'a>(
    prober: &Prober<'_, 'a>,
    questions: &[Question<'a>],
    is_all_valid: bool,
    answers: &mut Answers<'a>,
) -> bool {
    let is_any_refused = LazyCell::new(|| prober.read(prober.tree, 1).trace.has_refusal);
    let (mut corrected, mut confirmed) = (None, 0);
    for question in questions {
        let Topic::Variant(guess) = &question.topic else {
            continue;
        };
        // Questions come outermost first, and those below a wrong guess are about the wrong types.
        let is_void = corrected.is_some_and(|route| question.route.starts_with(route));
        if is_void || guess.is_valid && !is_all_valid || confirmed > prober.most_errors {
            continue;
        }
        if learns_alias(prober, question, guess, answers) {
            return true;
        }
        let key = (question.route.clone(), guess.union);
        match choose(prober, question, guess, &|| *is_any_refused) {
            Some(choice) if answers.variants.get(&key) != Some(&choice) => {
                answers.variants.insert(key, choice);
                corrected = Some(&question.route[..]);
            }
            _ => confirmed += usize::from(!guess.is_valid),
        }
    }
    corrected.is_some()
}

/// Whether a field of the guess turns out to be an earlier variant's alias for another field.
/// Given twice, a member makes serde name the field that it is read into.
fn learns_alias<'a>(
    prober: &Prober<'_, 'a>,
    question: &Question<'a>,
    guess: &Guess,
    answers: &mut Answers<'a>,
) -> bool {
    let (Some(scope), Some(Value::Object(object))) = (guess.contested, prober.subject(question))
    else {
        return false;
    };
    let own = prober
        .nodes
        .possible(&[prober.nodes.unions[guess.union].variants[guess.variant].node]);
    let mut has_learnt = false;
    for (at, member) in object.members.iter().enumerate() {
        if member.role == Role::Omitted || !prober.nodes.has_field(&own, &member.name) {
            continue;
        }
        let twice =
            [0, 1].map(|_| Member::new(member.name.clone(), prober.skeleton(&member.value)));
        // Any other member may be what leads serde to the earlier variant, as its tag does.
        let rest = object
            .members
            .iter()
            .enumerate()
            .filter(|(other, own)| *other != at && own.role != Role::Omitted);
        let rest = rest.map(|(_, own)| Member {
            value: prober.skeleton(&own.value),
            name: own.name.clone(),
            role: own.role,
        });
        let probe = Value::object(twice.into_iter().chain(rest), false);
        for event in prober.run(question, probe).trace.events {
            if let Event::Duplicate(field) = event
                && field != member.name
            {
                // serde is given the member under this name, whichever alias the client used.
                let aliases = answers.aliases.entry(scope).or_default();
                let others = aliases.iter().filter(|(_, main)| *main == member.name);
                let mut names: Vec<_> = others.map(|(alias, _)| alias.clone()).collect();
                names.push(member.name.to_string());
                for alias in names.into_iter().map(|name| (name, field)) {
                    if !aliases.contains(&alias) {
                        aliases.push(alias);
                        has_learnt = true;
                    }
                }
            }
        }
    }
    has_learnt
}

/// `None` if the guess stands.
fn choose<'a>(
    prober: &Prober<'_, 'a>,
    question: &Question<'a>,
    guess: &Guess,
    is_any_refused: &dyn Fn() -> bool,
) -> Option<Choice> {
    let (union, subject) = (&prober.nodes.unions[guess.union], prober.subject(question));
    // With another untagged enum in the value or beside it, the errors cannot be told apart.
    let is_countable =
        |value: &&Value<'_>| guess.host.is_none() && !(union.is_nested && value.is_container());
    if let Some(value) = subject.filter(is_countable) {
        let tripped = prober.run_until_stop(question, Value::tripwire());
        if let Some(start) = start_of_attempts(&tripped.trace.events, union.variants.len())
            && let Some(outcome) = counted(
                prober,
                guess,
                prober.run_until_stop(question, value.clone()),
                start,
            )
        {
            return outcome;
        }
    }

    if let Some(earlier) = guess.positional {
        return Some(Choice::Exactly(earlier));
    }
    if let Some(earlier) = subject.and_then(|value| taken_earlier(prober, question, guess, value)) {
        return Some(Choice::Exactly(earlier));
    }
    // A value that keeps the schema is dropped only by a type that has reasons of its own.
    let may_go_on = || {
        guess
            .later
            .iter()
            .any(|later| union.variants[*later].has_rules)
            && is_any_refused()
            && subject.is_none_or(|value| prober.run(question, value.clone()).trace.has_refusal)
    };
    if guess.is_valid && !may_go_on() {
        None
    } else if subject.is_some_and(|value| is_written_by_hand(prober, question, guess, value)) {
        Some(Choice::Any)
    } else {
        guess.is_valid.then_some(Choice::All)
    }
}

/// The variant that serde stops at, if it makes too few errors to get as far as the guess. An
/// alias does that, where the guess has a place for the same name and so sees no stranger in it.
fn taken_earlier<'a>(
    prober: &Prober<'_, 'a>,
    question: &Question<'a>,
    guess: &Guess,
    value: &Value<'a>,
) -> Option<usize> {
    let earlier = &prober.nodes.unions[guess.union].variants[..guess.variant];
    let Value::Object(object) = value else {
        return None;
    };
    if !earlier.iter().any(|own| own.has_rules) {
        return None;
    }
    let given = object
        .members
        .iter()
        .filter(|own| !matches!(own.role, Role::Omitted | Role::Stranger));
    let members = given.map(|own| Member::new(own.name.clone(), prober.skeleton(&own.value)));
    let run = prober.run(question, Value::object(members, false));
    Some(run.trace.count).filter(|count| run.is_ok && *count < guess.variant)
}

/// Finds `count` variants that trip in a row, and then the enum giving up.
fn start_of_attempts(events: &[Event], count: usize) -> Option<usize> {
    let is_tripped = |event: &Event| matches!(event, Event::Tripped { .. });
    let first = events.iter().position(is_tripped)?;
    let is_attempt = |own: &&Event| is_tripped(own) || **own == Event::NoVariant;
    let length = events[first..].iter().take_while(is_attempt).count();
    let mut ends = events[first..]
        .iter()
        .take(length + 1)
        .map(|own| own.may_end_an_enum());
    let end = first + ends.rposition(|is_end| is_end)?;
    // An earlier variant of an enum further out may have read the value too.
    let own: Vec<_> = (first..end).filter(|at| is_tripped(&events[*at])).collect();
    let is_alone = own.len() == count || events[first..end].iter().all(is_tripped);
    own.len()
        .checked_sub(count)
        .filter(|_| is_alone)
        .map(|others| first + others)
}

/// What the errors from `start` on say of the guess, unless they are ambiguous.
fn counted(
    prober: &Prober<'_, '_>,
    guess: &Guess,
    run: Run,
    start: usize,
) -> Option<Option<Choice>> {
    let variants = &prober.nodes.unions[guess.union].variants;
    let events = run
        .trace
        .events
        .get(start..)
        .filter(|_| run.trace.count == run.trace.events.len())?;
    let own = events
        .iter()
        .take_while(|event| !matches!(event, Event::Tripped { .. } | Event::Duplicate(_)));
    let failures: Vec<_> = own.filter(|event| **event != Event::NoVariant).collect();
    Some(match failures.get(guess.variant) {
        None if failures.len() == guess.variant => None,
        None => {
            let matters = variants[failures.len()].has_rules || !guess.is_valid;
            matters.then_some(Choice::Exactly(failures.len()))
        }
        // The guess lacks no field, so this error may be one that a flattened `Option` dropped.
        Some(Event::Missing(_)) => return None,
        Some(_) => {
            let is_open = |at: &usize| {
                failures
                    .get(*at)
                    .is_none_or(|event| matches!(event, Event::Missing(_)))
            };
            let taken = Some(failures.len())
                .filter(|at| variants.get(*at).is_some_and(|own| own.has_rules));
            match guess.later.iter().copied().find(is_open) {
                Some(next) if next <= failures.len() => Some(Choice::From(next)),
                _ if taken.is_some() && guess.is_valid => taken.map(Choice::Exactly),
                // Text was typed for the guess, so a later variant may yet take it.
                _ => guess.later.first().map(|next| Choice::From(*next)),
            }
        }
    })
}

/// Whether the value is read, but by no untagged enum.
fn is_written_by_hand<'a>(
    prober: &Prober<'_, 'a>,
    question: &Question<'a>,
    guess: &Guess,
    value: &Value<'a>,
) -> bool {
    let probe = match (&guess.host, value) {
        (Some(host), Value::Object(object)) => {
            let variants = prober.nodes.unions[guess.union].variants.iter();
            let possible = prober
                .nodes
                .possible(&variants.map(|own| own.node).collect::<Vec<_>>());
            let fields = prober.nodes.of(&possible).flat_map(|node| &node.fields);
            let own = fields.filter(|(name, _)| !prober.nodes.has_field(host, name));
            let mut members = prober.needed(object, None);
            members.retain(|member| prober.nodes.has_field(host, &member.name));
            members.extend(own.map(|(name, _)| Member::new(name.clone(), Value::tripwire())));
            Value::object(members, false)
        }
        _ => Value::tripwire(),
    };
    let Run { is_ok, trace } = prober.run(question, probe);
    let mut later = trace
        .events
        .iter()
        .skip_while(|event| !matches!(event, Event::Tripped { .. }));
    !is_ok && later.next().is_some() && later.next().is_none()
}
