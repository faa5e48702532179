//! URLs as path templates.

use std::collections::BTreeMap;
use std::iter::repeat_n;

use foldhash::HashSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::members::first_free;
use crate::matcher::{Piece, Segment, parameters, pattern, precedence};
use crate::resolved::ResolvedRoute;

/// All but the characters that never need an escape.
pub(super) const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// Beside a parameter, the separators that APIs use there stay legible: `{id}:cancel`.
const ESCAPED_BESIDE_PARAMETER: &AsciiSet = &ESCAPED
    .remove(b':')
    .remove(b'@')
    .remove(b',')
    .remove(b'=')
    .remove(b'(')
    .remove(b')');

#[derive(Default)]
pub(super) struct Template {
    pub(super) text: String,
    /// The route's own from left to right, and then any that only lengthen a wildcard.
    pub(super) parameters: Vec<Parameter>,
    /// The text without the names, which is what OpenAPI tells paths apart by.
    outline: String,
}

pub(super) struct Parameter {
    pub(super) name: String,
    /// What to say of it if its type says nothing.
    pub(super) description: Option<&'static str>,
}

/// The routes of each URL, in the order of the URLs.
pub(super) fn group(routes: &[ResolvedRoute]) -> Vec<(Template, Vec<&ResolvedRoute>)> {
    let mut by_url = BTreeMap::<_, Vec<_>>::new();
    for route in routes {
        let url = route.url();
        let wildcards = url.iter().filter(|each| each.is_wildcard()).count();
        let key = (wildcards, pattern(url), precedence(url));
        by_url.entry(key).or_default().push(route);
    }
    // A template cannot say "any number of segments", so a wildcard looks like a parameter. Where
    // that URL is another route's, the wildcard is shown with the fewest segments that reach it.
    let mut taken = HashSet::default();
    let mut groups: Vec<_> = by_url
        .into_values()
        .map(|routes| {
            let url = routes[0].url();
            let (mut template, mut padding) = (Template::new(url, 0), 0);
            while !taken.insert(template.outline.clone()) && url.iter().any(Segment::is_wildcard) {
                padding += 1;
                template = Template::new(url, padding);
            }
            (template, routes)
        })
        .collect();
    groups.sort_by(|(a, _), (b, _)| a.text.cmp(&b.text));
    groups
}

impl Template {
    /// The last wildcard is shown with `padding` further segments after it.
    pub(super) fn new(url: &[Segment], padding: usize) -> Self {
        let mut template = Self::default();
        let mut names = names(url, padding);
        let mut padding = names.split_off(names.len() - padding);
        let mut names = names.into_iter();
        let padded = url.iter().rposition(Segment::is_wildcard);
        let mut added = Vec::new();
        for (depth, segment) in url.iter().enumerate() {
            let description = segment
                .is_wildcard()
                .then_some(match depth + 1 == url.len() {
                    true => "The rest of the path. It may hold slashes.",
                    false => "One or more segments of the path. It may hold slashes.",
                });
            template.push_text("/");
            for piece in segment.pieces() {
                match piece {
                    Piece::Text(text) => template.push_text(&escape(text, segment)),
                    Piece::Parameter(_) => {
                        let name = names.next().unwrap_or_default();
                        template.push_parameter(&name);
                        template.parameters.push(Parameter { name, description });
                    }
                }
            }
            if padded == Some(depth) {
                for name in padding.drain(..) {
                    template.push_text("/");
                    template.push_parameter(&name);
                    added.push(Parameter { name, description });
                }
            }
        }
        if url.is_empty() {
            template.text.push('/');
        }
        template.parameters.extend(added);
        template
    }

    fn push_text(&mut self, text: &str) {
        self.text += text;
        self.outline += text;
    }

    fn push_parameter(&mut self, name: &str) {
        self.text += &format!("{{{name}}}");
        self.outline += "{}";
    }
}

/// A name for each parameter of `url`, and for `padding` more. No two are the same.
fn names(url: &[Segment], padding: usize) -> Vec<String> {
    let given = || parameters(url).map(|parameter| parameter.name);
    let mut taken: HashSet<_> = given().flatten().map(String::from).collect();
    let name = |given: Option<&str>| match given {
        Some(name) => name.to_owned(),
        None => first_free("rest", |name| taken.insert(name.to_owned())),
    };
    given().chain(repeat_n(None, padding)).map(name).collect()
}

fn escape(text: &str, segment: &Segment) -> String {
    let escaped = match segment {
        Segment::Static(_) => ESCAPED,
        _ => ESCAPED_BESIDE_PARAMETER,
    };
    utf8_percent_encode(text, escaped).to_string()
}
