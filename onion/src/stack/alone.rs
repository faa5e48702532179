//! One middleware without its neighbours, for a router that asks a route's guards and nothing else.

use std::sync::Arc;

use super::{Onion, Part, Stack};
use crate::contract::{Contract, Subject};
use crate::steps::Sealed;

/// It shares its state with the middleware in its onion, though a tower layer wraps anew.
#[allow(missing_debug_implementations)]
pub struct Alone(Part);

impl Alone {
    /// That which `contract` speaks of.
    pub fn of(contract: &Contract) -> Option<&Self> {
        contract.alone.as_ref()?.downcast_ref()
    }

    /// Whether it is a tower layer, or a function that wraps the rest.
    pub fn is_layer(&self) -> bool {
        !self.0.is_run()
    }

    /// An onion of nothing else.
    pub fn onion(&self) -> Onion<Sealed> {
        let mut onion = Onion::new().seal();
        onion.outer.push(match self.0.clone() {
            Part::Layer { wrap, .. } => Part::Layer { wrap, place: None },
            run => run,
        });
        onion
    }
}

impl<S> Onion<S> {
    /// Leaves `part` with the description that was added for it.
    pub(super) fn keep_alone(mut self, part: Part) -> Self {
        let mut contracts = self.all.iter_mut().map(|each| &mut each.contract);
        if let Some(contract) = contracts.rfind(|each| each.subject != Subject::Previous) {
            contract.alone = Some(Arc::new(Alone(part)));
        }
        self
    }
}
