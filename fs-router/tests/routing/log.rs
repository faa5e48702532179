//! What `tracing` is told, kept apart for each test's thread.

use std::cell::RefCell;
use std::io::{self, Write};
use std::sync::Once;

thread_local! {
    static WRITTEN: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

struct ThisThread;

impl Write for ThisThread {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        WRITTEN.with_borrow_mut(|written| written.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The subscriber is global because `tracing` caches, for all threads, whether anyone listens.
pub fn install() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| tracing_subscriber::fmt().with_writer(|| ThisThread).init());
}

/// The lines that this thread has logged since it last asked.
pub fn take() -> Vec<String> {
    let written = String::from_utf8(WRITTEN.take()).unwrap();
    written.lines().map(str::to_owned).collect()
}
