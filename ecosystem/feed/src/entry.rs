//! What a subscriber gets, and how its id is written.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A committed event, and its place in the feed.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(
    feature = "schemars",
    derive(schemars::JsonSchema),
    schemars(rename = "{T}Entry")
)]
#[non_exhaustive]
pub struct Entry<T> {
    /// To go on after this entry, subscribe with its id.
    pub id: String,
    /// What was published.
    pub event: T,
}

/// A place in a feed. Clients keep its text, so that is a stored format.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Id {
    /// A random number, which tells this feed's positions from any other's.
    pub(crate) epoch: i64,
    pub(crate) position: i64,
}

impl Id {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (epoch, position) = text.strip_prefix("v1.")?.split_once('.')?;
        let id = Self {
            epoch: u32::from_str_radix(epoch, 16).ok()?.into(),
            position: position.parse().ok()?,
        };
        (id.position >= 0 && id.to_string() == text).then_some(id)
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v1.{:08x}.{}", self.epoch, self.position)
    }
}
