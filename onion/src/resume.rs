//! How a stream tells an event stream where it starts, through any adapters between the two.

use std::cell::Cell;

thread_local! {
    static START: Cell<Option<String>> = const { Cell::new(None) };
}

/// For a stream's first poll: `id` is that after which its items begin.
pub fn tell_start(id: String) {
    START.set(Some(id));
}

/// Gives what `poll` gives, and the id that a stream within it has told.
pub fn hear_start<T>(poll: impl FnOnce() -> T) -> (T, Option<String>) {
    START.take();
    (poll(), START.take())
}
