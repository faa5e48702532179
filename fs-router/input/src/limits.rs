//! How much is read, and how much is told.

/// The limits for one input.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Input has to be nested less deeply than this.
    pub depth: usize,
    /// How many errors are of use. One more is kept, to show that the list is cut.
    pub errors: usize,
}
