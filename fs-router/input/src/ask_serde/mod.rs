//! Asking serde what a schema does not tell.
//!
//! schemars publishes no aliases, and an untagged enum's schema does not show which variant serde
//! will take. So the type is given small inputs cut from the real one, with a
//! [probe](super::value::Probe) in the place in topic, and the errors that it makes are the answer.

mod aliases;
mod names;
mod optionals;
mod prober;
mod samples;
mod variants;

pub(super) use self::optionals::dropped;
pub(super) use self::prober::Prober;
use super::question::Answers;
use super::walk::Outcome;

/// Whether there is a new answer. One kind of question is answered at a time, as the later kinds
/// need a value that the earlier ones no longer change.
pub(super) fn ask<'a>(
    prober: &Prober<'_, 'a>,
    checked: &Outcome<'a>,
    answers: &mut Answers<'a>,
) -> bool {
    let questions = &checked.questions;
    names::ask(prober, questions, answers)
        || aliases::ask(prober, questions, answers)
        || variants::ask(prober, questions, checked.errors.is_empty(), answers)
}
