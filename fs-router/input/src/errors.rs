//! A bounded list of errors.

use crate::limits::Limits;
use crate::message::pointer;

/// What is wrong with one value.
#[derive(Clone, Debug)]
pub struct Error {
    /// A JSON Pointer.
    pub path: String,
    /// In words for a person. It never repeats the value.
    pub message: String,
    /// The schema's keyword, if it is one that failed.
    pub rule: Option<&'static str>,
}

/// What is wrong with one input. A reading starts from it, so that it can hold what was wrong with
/// the input on its way there.
#[derive(Clone, Debug)]
pub struct Errors {
    pub(crate) limits: Limits,
    list: Vec<Error>,
}

impl Errors {
    /// None so far.
    #[inline]
    pub fn new(limits: Limits) -> Self {
        let list = Vec::new();
        Self { limits, list }
    }

    /// Notes an error of the top-level field `name`, or of the whole input.
    pub fn add_for(&mut self, name: Option<&str>, message: impl Into<String>) {
        self.add(&name.map(pointer).unwrap_or_default(), message, None);
    }

    /// Notes an error, unless the list is full or the value already has one.
    pub(crate) fn add(
        &mut self,
        path: &str,
        message: impl Into<String>,
        rule: Option<&'static str>,
    ) {
        if !self.is_full() && !self.list.iter().any(|error| error.path == path) {
            let (path, message) = (path.into(), message.into());
            self.list.push(Error {
                path,
                message,
                rule,
            });
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.list.len() > self.limits.errors
    }
}

impl IntoIterator for Errors {
    type Item = Error;
    type IntoIter = std::vec::IntoIter<Error>;

    fn into_iter(self) -> Self::IntoIter {
        self.list.into_iter()
    }
}
