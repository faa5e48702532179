//! The thorough check: walk the tree, ask serde, and walk it again until no question is left.

use super::ask_serde::{self, Prober};
use super::budget::Budget;
use super::cost;
use super::errors::Errors;
use super::message;
use super::question::{Answers, Question, Topic};
use super::rules::Rules;
use super::rules::node::{Kind, Nodes};
use super::to_serde::fault::{self, Fault};
use super::value::Value;
use super::walk::{Context, Medium, Outcome, check};

/// The type that is read, with nothing generic about it, so that all of this is compiled once.
pub(super) struct Target<'t> {
    /// Reads the value that the handler gets.
    pub(super) keep: &'t mut dyn FnMut(&Value<'_>) -> Result<(), Fault>,
    /// Reads a probe.
    pub(super) try_out: &'t dyn Fn(&Value<'_>) -> bool,
    /// Gets the tree that was kept, if that is wanted.
    pub(super) tree: Option<&'t mut Value<'static>>,
}

/// What was last kept is sound if this adds no error. `length` is that of the input, in bytes.
pub(super) fn read(
    rules: &Rules,
    (sent, length): (&Value<'_>, usize),
    medium: Medium,
    target: &mut Target<'_>,
    errors: &mut Errors,
) {
    let (nodes, limits) = (&rules.nodes, errors.limits);
    let is_too_costly = |value: &Value<'_>| cost::of(nodes, value, false) > cost::allowance(length);
    if is_too_costly(sent) {
        return errors.add("", message::TOO_COSTLY, None);
    }
    let (budget, mut answers) = (&Budget::for_size(sent.size()), Answers::default());
    loop {
        let checked = check(
            sent,
            Context {
                nodes,
                answers: &answers,
                budget,
                medium,
                limits,
                asks_of_optionals: false,
            },
        );
        // Text may have become JSON, and an alias its field.
        if checked.errors.is_empty() && is_too_costly(&checked.value) {
            return errors.add("", message::TOO_COSTLY, None);
        }
        let prober = Prober {
            nodes,
            tree: &checked.value,
            read: target.try_out,
            budget,
            most_errors: limits.errors,
        };
        let was_spent = budget.is_spent();
        let is_sound = checked.errors.is_empty() && errors.is_empty() && !was_spent;

        // Most strangers are no aliases, and one reading that trips on none of them shows that.
        let is_plain = checked
            .questions
            .iter()
            .all(|own| trips_if_real(own, nodes));
        let early = (is_sound && is_plain).then(|| fault::traced(|| (target.keep)(&checked.value)));
        let early = early.filter(|(_, trace)| trace.count == 0 || checked.questions.is_empty());
        if early.is_none() && ask_serde::ask(&prober, &checked, &mut answers) && budget.spend(ROUND)
        {
            continue;
        }

        // A walk that was cut short has made errors of its own.
        if !was_spent {
            report(rules, &checked, errors);
        }
        if errors.is_empty() && !budget.is_spent() {
            match early.unwrap_or_else(|| fault::traced(|| (target.keep)(&checked.value))) {
                (_, trace) if trace.is_tripped => errors.add("", message::UNCHECKABLE, None),
                (Err(fault), _) => errors.add(fault.path(), fault.to_string(), None),
                (Ok(()), trace) if trace.count > 0 => {
                    let again = Context {
                        nodes,
                        answers: &answers,
                        budget,
                        medium,
                        limits,
                        asks_of_optionals: true,
                    };
                    for (path, message) in
                        ask_serde::dropped(&prober, &check(sent, again).questions)
                    {
                        errors.add(
                            &path,
                            message,
                            (message == message::REQUIRED).then_some("required"),
                        );
                    }
                }
                (Ok(()), _) => {}
            }
        }
        if errors.is_empty() && budget.is_spent() {
            errors.add("", message::UNCHECKABLE, None);
        }
        if let Some(tree) = target.tree.as_mut().filter(|_| errors.is_empty()) {
            **tree = checked.value.into_owned();
        }
        return;
    }
}

/// A flattened enum stops at its first variant, so it may never come to the alias of a second.
fn trips_if_real(question: &Question<'_>, nodes: &Nodes) -> bool {
    let is_keyed = |at: &usize| nodes.unions[*at].kind == Kind::Keyed;
    matches!(&question.topic, Topic::Strangers(own) if !nodes.of(&own.nodes).any(|node| node.unions.iter().any(is_keyed)))
}

/// What each further walk costs beside its steps, which bounds their number.
const ROUND: usize = 1024;

fn report(rules: &Rules, checked: &Outcome<'_>, errors: &mut Errors) {
    for error in &checked.errors {
        errors.add(&error.path, &*error.message, error.rule);
    }
    if let Some(whole) = rules.subschema.as_ref().filter(|_| errors.is_empty()) {
        whole.report(&checked.value.to_json(), errors);
    }
}
