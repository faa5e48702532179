//! What is wrong with one field.

use serde::Serialize;

/// The part of a request that a field is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RequestPart {
    /// The path parameters.
    Params,
    /// The query string.
    Query,
    /// The headers.
    Headers,
    /// The body.
    Body,
}

/// One broken rule, in words fit to show a person.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct FieldError {
    #[serde(skip)]
    part: RequestPart,
    path: String,
    message: String,
}

impl FieldError {
    /// `path` is a JSON Pointer into `part`, such as `/lines/0/price`. The empty path stands for
    /// the part as a whole.
    pub fn new(part: RequestPart, path: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            part,
            path: path.into(),
            message: message.into(),
        }
    }

    /// The part of the request that the field is in.
    pub fn part(&self) -> RequestPart {
        self.part
    }

    /// The field, as a JSON Pointer.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What is wrong with it.
    pub fn message(&self) -> &str {
        &self.message
    }
}
