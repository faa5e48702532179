//! What a folder's name means.

use std::fmt;

use unicode_normalization::UnicodeNormalization;

/// A folder's part in a URL. It displays as the folder's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Segment {
    /// `products`, in composed form, however the file system stores it.
    Static(String),
    /// `[id]`
    Param(String),
    /// `[...path]`, or `[...]`
    Wildcard(Option<String>),
    /// `(admin)`
    Group(String),
}

impl Segment {
    /// Reads a folder's name, or says what is wrong with it and the fix.
    pub fn parse(name: &str) -> Result<Self, String> {
        let name: String = name.nfc().collect();
        let between = |open, close| name.strip_prefix(open)?.strip_suffix(close);

        if let Some(inner) = between('[', ']') {
            return match inner.strip_prefix("...") {
                Some("") => Ok(Self::Wildcard(None)),
                Some(rest) => param_name(rest).map(|name| Self::Wildcard(Some(name))),
                None => param_name(inner).map(Self::Param),
            };
        }
        if name.contains(['[', ']']) {
            return Err(format!(
                "brackets must enclose the whole name: rename it to [{}]",
                suggestion(&name)
            ));
        }
        if between('{', '}').is_some() || name.starts_with(':') {
            return Err(format!(
                "a parameter goes in square brackets: rename it to [{}]",
                suggestion(&name)
            ));
        }
        match between('(', ')') {
            Some("") => Err("a group needs a name: rename it to, say, (admin)".into()),
            Some(group) => Ok(Self::Group(group.into())),
            None if name.starts_with('(') || (name.ends_with(')') && !name.contains('(')) => {
                Err(format!(
                    "a group's parentheses must enclose the whole name: rename it to ({})",
                    suggestion(&name)
                ))
            }
            None => Ok(Self::literal(&name)),
        }
    }

    pub(crate) fn literal(name: &str) -> Self {
        Self::Static(name.nfc().collect())
    }

    /// The name under which handlers find the segment's value.
    pub fn param(&self) -> Option<&str> {
        match self {
            Self::Param(name) | Self::Wildcard(Some(name)) => Some(name),
            _ => None,
        }
    }
}

fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '-')
}

fn param_name(name: &str) -> Result<String, String> {
    if name.is_empty() {
        Err("a parameter needs a name: rename it to, say, [id]".into())
    } else if name.chars().all(is_name_character) {
        Ok(name.into())
    } else {
        let dots = if name.contains("..") { "..." } else { "" };
        Err(format!(
            "a parameter's name is letters, digits, _ and -: rename it to [{dots}{}]",
            suggestion(name)
        ))
    }
}

fn suggestion(name: &str) -> String {
    let kept: String = name.chars().filter(|&c| is_name_character(c)).collect();
    if kept.is_empty() { "name".into() } else { kept }
}

impl fmt::Display for Segment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Static(name) => f.write_str(name),
            Self::Param(name) => write!(f, "[{name}]"),
            Self::Wildcard(name) => write!(f, "[...{}]", name.as_deref().unwrap_or_default()),
            Self::Group(name) => write!(f, "({name})"),
        }
    }
}
