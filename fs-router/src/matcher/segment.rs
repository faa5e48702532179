//! One part of a route's URL.

use unicode_normalization::UnicodeNormalization;

/// One part of a route's URL.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Segment {
    /// `products`, in composed form.
    Static(String),
    /// `[id]`
    Param(String),
    /// `[...path]`, or `[...]`
    Wildcard(Option<String>),
}

impl Segment {
    pub(crate) fn literal(name: &str) -> Self {
        Self::Static(name.nfc().collect())
    }

    /// Reads a folder's name. A group is no segment.
    fn parse(name: &str) -> Result<Option<Self>, String> {
        let between = |open, close| name.strip_prefix(open)?.strip_suffix(close);
        let is_name = |name: &str| {
            let allowed = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-');
            !name.is_empty() && name.chars().all(allowed)
        };
        match between('[', ']').map(|inner| (inner.strip_prefix("..."), inner)) {
            Some((Some(""), _)) => Ok(Some(Self::Wildcard(None))),
            Some((Some(rest), _)) if is_name(rest) => Ok(Some(Self::Wildcard(Some(rest.into())))),
            Some((None, inner)) if is_name(inner) => Ok(Some(Self::Param(inner.into()))),
            _ if name.contains(['[', ']'])
                || name.starts_with(':')
                || between('{', '}').is_some() =>
            {
                Err(format!(
                    "{name:?} is not a parameter: write [name], [...name] or [...]"
                ))
            }
            _ if matches!(name, "." | "..") => Err(format!("no URL can hold {name:?}: remove it")),
            _ if between('(', ')').is_some() => Ok(None),
            _ => Ok(Some(Self::literal(name))),
        }
    }

    /// The name under which handlers find the segment's value.
    pub(crate) fn param(&self) -> Option<&str> {
        match self {
            Self::Param(name) | Self::Wildcard(Some(name)) => Some(name),
            _ => None,
        }
    }

    pub(crate) fn is_static(&self) -> bool {
        matches!(self, Self::Static(_))
    }
}

/// Reads folder names with slashes between them.
pub fn parse_path(path: &str) -> Result<Vec<Segment>, String> {
    let names = path.split('/').filter(|name| !name.is_empty());
    names
        .filter_map(|name| Segment::parse(name).transpose())
        .collect()
}

/// The URL as logs and messages show it: `/products/{id}`, `/files/{*path}`.
pub(crate) fn pattern(segments: &[Segment]) -> String {
    let parts: Vec<_> = segments
        .iter()
        .map(|segment| match segment {
            Segment::Static(name) => name.clone(),
            Segment::Param(name) => format!("{{{name}}}"),
            Segment::Wildcard(name) => format!("{{*{}}}", name.as_deref().unwrap_or_default()),
        })
        .collect();
    format!("/{}", parts.join("/"))
}
