//! Something wrong with a tree.

use std::fmt::{self, Write};

/// One mistake, which displays on one line as where, what and the fix.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mistake {
    place: String,
    line: Option<usize>,
    message: String,
    pub(crate) is_syntax: bool,
    /// Whether the build goes on.
    pub(crate) is_warning: bool,
}

impl Mistake {
    pub(crate) fn new(place: &str, message: impl Into<String>) -> Self {
        Self {
            place: place.to_owned(),
            line: None,
            message: message.into(),
            is_syntax: false,
            is_warning: false,
        }
    }

    pub(crate) fn warning(place: &str, message: impl Into<String>) -> Self {
        Self {
            is_warning: true,
            ..Self::new(place, message)
        }
    }

    pub(crate) fn at(mut self, line: impl Into<Option<usize>>) -> Self {
        self.line = line.into();
        self
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        // Cargo reads a build script's output as commands, one a line, and file names may hold
        // line breaks.
        for character in format!("{}{line}: {}", self.place, self.message).chars() {
            if character.is_control() {
                write!(f, "{}", character.escape_default())?;
            } else {
                f.write_char(character)?;
            }
        }
        Ok(())
    }
}
