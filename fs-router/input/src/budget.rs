//! A bound on the thorough check's own work.

use std::cell::Cell;

/// Trying variants and questioning serde can take time out of all proportion to the input. So an
/// input gets a multiple of its size, and is refused when that is spent.
pub(super) struct Budget(Cell<usize>);

impl Budget {
    pub(super) fn for_size(size: usize) -> Self {
        Self(Cell::new(size.saturating_mul(64).saturating_add(1 << 18)))
    }

    /// Whether anything is left afterwards.
    pub(super) fn spend(&self, steps: usize) -> bool {
        self.0.set(self.0.get().saturating_sub(steps));
        !self.is_spent()
    }

    pub(super) fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}
