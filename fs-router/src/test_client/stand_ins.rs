//! The values that a test gives its requests, and the middleware that they make needless.

use http::Extensions;
use onion::__private::{Dependent, Skipped, Type};
use onion::Request;

use crate::resolved::{MiddlewareChain, ResolvedMiddleware};

#[derive(Clone, Debug, Default)]
pub(super) struct StandIns {
    values: Extensions,
    types: Vec<Type>,
}

impl StandIns {
    pub(super) fn add<T: Clone + Send + Sync + 'static>(&mut self, value: T) {
        self.values.insert(value);
        let given = Type::value::<T>();
        // An extractor stands for what it reads.
        let dependent = Dependent::all().find(|each| given.name.is_kin_of((each.extractor)()));
        let read = dependent.and_then(|each| each.value);
        self.types.push(read.map_or(given, |value| value()));
    }

    /// It stands in for what any of `chains` makes needless.
    pub(super) fn apply(&self, chains: &[MiddlewareChain], request: &mut Request) {
        if self.types.is_empty() {
            return;
        }
        let skipped = (chains.iter())
            .flat_map(|middleware| self.skipped(middleware))
            .flat_map(ResolvedMiddleware::contracts);
        let steps = skipped.filter_map(|contract| contract.step);
        request.extensions_mut().insert(Skipped(steps.collect()));
        request.extensions_mut().extend(self.values.clone());
        #[cfg(feature = "mcp")]
        {
            let all = self.clone();
            let again =
                crate::mcp::StandIns::new(move |chains, request| all.apply(chains, request));
            request.extensions_mut().insert(again);
        }
    }

    /// The providers of the test's values, the guards outside those, and what depends on such a guard.
    fn skipped<'a>(&self, middleware: &'a MiddlewareChain) -> Vec<&'a ResolvedMiddleware> {
        let all = Vec::from_iter(middleware.members());
        let is_replaced = |member: &&ResolvedMiddleware| {
            // One that takes the value and hands it on is a check of that value.
            let takes = |value: &Type| member.needs.iter().any(|need| need.is_met_by(&[*value]));
            (self.types.iter()).any(|value| member.provided.contains(value) && !takes(value))
        };
        let (Some(first), Some(last)) = (
            all.iter().position(is_replaced),
            all.iter().rposition(is_replaced),
        ) else {
            return Vec::new();
        };
        // What the skipped middleware would have provided, and the test has not.
        let (mut skipped, mut missing) = (Vec::new(), Vec::<Type>::new());
        for (position, member) in all.into_iter().enumerate().take(last + 1) {
            let reads_credentials =
                (member.descriptions.iter()).any(|each| !each.security_schemes().is_empty());
            // A demand on credentials between two providers is held against those of the first.
            if is_replaced(&member)
                || reads_credentials
                || (position < first && member.is_guard())
                || member.needs.iter().any(|need| need.is_met_by(&missing))
            {
                missing.extend(
                    member
                        .provided
                        .iter()
                        .filter(|value| !self.types.contains(value)),
                );
                skipped.push(member);
            }
        }
        skipped
    }
}
