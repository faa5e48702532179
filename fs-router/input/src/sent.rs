//! Input that is not JSON.

use std::borrow::Cow;

use crate::value::{Member, Value};

/// A name as it was sent, brackets and all, and its text or file.
pub type Pair<'a> = (Cow<'a, str>, Sent<'a>);

/// Text and files, which get their types from the schema.
#[derive(Debug)]
pub struct Sent<'a>(pub(crate) Value<'a>);

impl<'a> Sent<'a> {
    /// Decoded text, or why it could not be decoded. That is an error only if a field takes it.
    pub fn text(text: Result<Cow<'a, str>, String>) -> Self {
        Self(text.map_or_else(|flaw| Value::Flaw(flaw.into()), Value::Text))
    }

    /// An uploaded file. The type reads it as its position, in a string.
    pub fn file(position: usize) -> Self {
        Self(Value::File(position))
    }

    /// A list.
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self(Value::list(items.into_iter().map(|item| item.0)))
    }

    /// A list with one item for each of these, whatever commas they hold.
    pub fn tuple(items: impl IntoIterator<Item = Self>) -> Self {
        Self(Value::list(items.into_iter().map(|item| match item.0 {
            text @ Value::Text(_) => Value::Repeated([text].into()),
            other => other,
        })))
    }

    /// An object, whose names are taken as they are.
    pub fn fields(fields: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        let members = fields
            .into_iter()
            .map(|(name, own)| Member::new(name, own.0));
        Self(Value::object(members, true))
    }
}
