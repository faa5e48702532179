//! What `build` refuses.
//!
//! The build script has checked each tree alone. Here the trees meet each other, their prefixes,
//! the `#[cfg]`s and the handlers' types.

use std::error::Error;
use std::fmt;

use crate::manifest::{Entry, Role};
use crate::matcher::{Segment, Trie, pattern};

/// Everything that is wrong with a router's manifests and options, one mistake a line.
pub struct BuildError(pub(super) Vec<String>);

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("\n"))
    }
}

/// The same as `Display`, because this is how `main` prints the error that it returns.
impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for BuildError {}

pub(super) fn mistakes(entries: &[Entry]) -> Vec<String> {
    let mut mistakes = Vec::new();
    let mut by_url = Trie::<Vec<&Entry>>::default();
    for entry in entries {
        let place = |mistake| format!("{}: {mistake}", entry.source);
        mistakes.extend(url_mistake(&entry.scope.segments).map(place));
        #[cfg(feature = "validate")]
        mistakes.extend(
            crate::validate::mistakes(&entry.operation, &entry.scope.segments)
                .into_iter()
                .map(place),
        );
        if entry.role == Role::NotFound {
            continue;
        }
        let earlier = by_url.slot(&entry.scope.segments).get_or_insert_default();
        mistakes.extend(earlier.iter().find_map(|other| conflict(other, entry)));
        earlier.push(entry);
    }
    mistakes.dedup();
    mistakes
}

fn url_mistake(segments: &[Segment]) -> Option<String> {
    let url = pattern(segments);
    let mut inner = segments.iter().rev().skip(1);
    if inner.any(|segment| matches!(segment, Segment::Wildcard(_))) {
        return Some(format!(
            "{url} goes on after a wildcard, which takes all the rest: move the route out of it"
        ));
    }
    let names: Vec<_> = segments.iter().filter_map(Segment::param).collect();
    let mut names_so_far = names.iter().enumerate();
    let (_, twice) = names_so_far.find(|(index, name)| names[..*index].contains(name))?;
    Some(format!(
        "{url} has two parameters named {twice}: rename one"
    ))
}

fn conflict(first: &Entry, second: &Entry) -> Option<String> {
    let both = format_args!("{} and {}", first.source, second.source);
    let url = || pattern(&first.scope.segments);
    if first.method == second.method {
        let method = first
            .method
            .as_ref()
            .map_or("any method of", |method| method.as_str());
        let fix = if [first.role, second.role] == [Role::Handler; 2] {
            "remove one"
        } else {
            "rename one, or move it with prefix, pages_prefix, docs_path or openapi_path"
        };
        Some(format!("{both} both answer {method} {}: {fix}", url()))
    } else if first.scope.segments != second.scope.segments {
        let other = pattern(&second.scope.segments);
        Some(format!(
            "{both} spell one URL as {} and as {other}: give the parameters the same names",
            url()
        ))
    } else {
        None
    }
}
