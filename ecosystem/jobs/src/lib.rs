//! Jobs that run after a transaction has committed.
