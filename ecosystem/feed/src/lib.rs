//! A feed of what transactions have committed.
