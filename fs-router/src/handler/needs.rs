//! What the arguments of a handler or middleware need: which of the request's extensions, and
//! whether time.
//!
//! Extractors are implemented through a trait of axum-core's, which cannot be asked. So the few
//! that are known to need little go by their names, and any other gets everything.

use std::any::type_name;

use axum::extract::State;
use bytes::Bytes;
use http::{HeaderMap, Method, Uri};

use super::signature::{elements, without_generics};
use crate::endpoint::Needs;
use crate::extract::Params;

/// `arguments` is the name of a tuple type.
pub(super) fn of(arguments: &str) -> Needs {
    let needs = elements(arguments).map(of_one);
    needs.max().unwrap_or(Needs::Everything)
}

/// `argument` is the name of an extractor.
pub(crate) fn of_one(argument: &str) -> Needs {
    let known = of_prompt(argument).or_else(|| of_reader(argument));
    known.unwrap_or(Needs::Everything)
}

/// Whether each of `arguments` is ready the first time that it is polled.
pub(super) fn are_prompt(arguments: &str) -> bool {
    // A name that is not read as a tuple has no elements, and may be anything.
    let mut each = elements(arguments).peekable();
    each.peek().is_some() && each.all(|argument| of_prompt(argument).is_some())
}

fn of_prompt(argument: &str) -> Option<Needs> {
    let known = [
        (type_name::<State<()>>(), Needs::Limits),
        (type_name::<onion::Provided<()>>(), Needs::Limits),
        (type_name::<HeaderMap>(), Needs::Limits),
        (type_name::<Method>(), Needs::Limits),
        (type_name::<Uri>(), Needs::Limits),
        (type_name::<Params>(), Needs::Match),
        #[cfg(feature = "validate")]
        (type_name::<crate::extract::Path<()>>(), Needs::Match),
        #[cfg(feature = "validate")]
        (type_name::<crate::extract::Query<()>>(), Needs::Limits),
        #[cfg(feature = "validate")]
        (type_name::<crate::extract::Headers<()>>(), Needs::Limits),
    ];
    let found = known.iter().find(|(name, _)| is_same(name, argument));
    found.map(|(_, needs)| *needs)
}

fn of_reader(argument: &str) -> Option<Needs> {
    let known = [
        type_name::<String>(),
        type_name::<Bytes>(),
        #[cfg(feature = "validate")]
        type_name::<crate::extract::Form<()>>(),
        type_name::<crate::response::Json<()>>(),
    ];
    let is_known = known.iter().any(|name| is_same(name, argument));
    is_known.then_some(Needs::Limits)
}

fn is_same(name: &str, argument: &str) -> bool {
    without_generics(name) == without_generics(argument)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn needs<Arguments>() -> Needs {
        of(type_name::<Arguments>())
    }

    #[test]
    fn the_most_demanding_argument_decides() {
        assert!(needs::<(State<(u8, [u8; 2])>, String)>() == Needs::Limits);
        assert!(needs::<(Method, Params)>() == Needs::Match);
        assert!(needs::<(State<u8>, onion::Request)>() == Needs::Everything);
        assert!(needs::<(Option<Params>,)>() == Needs::Everything);
        assert!(needs::<(State<fn() -> u8>, onion::Request)>() == Needs::Everything);
    }

    #[test]
    fn one_argument_that_may_wait_makes_all_wait() {
        assert!(are_prompt(type_name::<(State<String>, Params)>()));
        assert!(!are_prompt(type_name::<(Params, String)>()));
        assert!(!are_prompt(type_name::<(Option<Params>, Method)>()));
    }
}
