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
#[derive(Clone, Debug, Eq, Serialize)]
pub struct FieldError {
    #[serde(skip)]
    part: RequestPart,
    path: String,
    message: String,
    #[serde(skip)]
    rule: Option<&'static str>,
}

impl FieldError {
    /// `path` is a JSON Pointer into `part`, such as `/lines/0/price`. The empty path stands for
    /// the part as a whole.
    pub fn new(part: RequestPart, path: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            part,
            path: path.into(),
            message: message.into(),
            rule: None,
        }
    }

    /// Names the [rule](Self::rule) that failed.
    #[must_use]
    pub fn with_rule(mut self, rule: &'static str) -> Self {
        self.rule = Some(rule);
        self
    }

    /// The JSON Schema keyword that failed, such as `minLength`, `required` or `type`, for a hook
    /// that words errors itself. Input that could not be read, or that code has refused, has none.
    pub fn rule(&self) -> Option<&str> {
        self.rule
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

/// Two errors are equal if they tell the client the same.
impl PartialEq for FieldError {
    fn eq(&self, other: &Self) -> bool {
        (self.part, &self.path, &self.message) == (other.part, &other.path, &other.message)
    }
}
