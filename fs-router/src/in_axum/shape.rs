//! Our URLs as axum can spell them.
//!
//! axum knows fixed text, a parameter that takes a whole segment, and a last wildcard with no
//! parameter beside it. Any other URL is registered under shapes that take all of its requests,
//! and some more.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::matcher::{Segment, decomposed, link};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Step {
    Text(String),
    One,
    Rest,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// axum finds the parameters that we do.
    Exact,
    Wider,
    /// It is one of the lengths that a wildcard can have.
    Partial,
}

#[derive(Clone)]
pub(super) struct AxumPattern {
    pub(super) steps: Vec<Step>,
    /// One for each step that is not text.
    pub(super) names: Vec<String>,
    pub(super) fit: Fit,
    /// Which of the URLs it stands for.
    pub(super) url: usize,
}

pub(super) fn shapes(urls: &[&[Segment]]) -> Vec<AxumPattern> {
    let mut all = Vec::new();
    for (index, url) in urls.iter().enumerate() {
        let shape = AxumPattern::nearest(url, index);
        if url.last().is_some_and(Segment::is_wildcard) && shape.steps.len() == url.len() {
            // Our last wildcard needs no segment, and axum's needs one.
            all.push(shape.ending_in(&[]));
        }
        all.push(shape);
    }
    while let Some(index) = all
        .iter()
        .position(|shape| shape.has_parameter_beside(&all))
    {
        let shape = all.swap_remove(index);
        all.push(shape.ending_in(&[Step::One]));
        all.push(shape.ending_in(&[Step::One, Step::Rest]));
    }
    all
}

impl AxumPattern {
    fn nearest(url: &[Segment], index: usize) -> Self {
        let (mut steps, mut names, mut fit) = (Vec::new(), Vec::new(), Fit::Exact);
        for (depth, segment) in url.iter().enumerate() {
            if let Some(text) = fixed_text(segment) {
                steps.push(Step::Text(text.into()));
                continue;
            }
            let name = segment.parameters().find_map(|parameter| parameter.name);
            if segment.is_wildcard() {
                steps.push(Step::Rest);
                names.push(name.unwrap_or("rest").into());
                if depth + 1 < url.len() {
                    fit = Fit::Wider;
                }
                break;
            }
            steps.push(Step::One);
            names.push(name.unwrap_or("segment").into());
            if !matches!(segment, Segment::Param(_)) {
                fit = Fit::Wider;
            }
        }
        Self {
            steps,
            names,
            fit,
            url: index,
        }
    }

    /// With `steps` in the place of its last, which is a wildcard.
    fn ending_in(&self, steps: &[Step]) -> Self {
        let mut shape = self.clone();
        shape.fit = Fit::Partial;
        shape.steps.pop();
        shape.steps.extend_from_slice(steps);
        let names = shape.names.pop().into_iter().chain(["rest".into()]);
        shape.names.extend(names.take(steps.len()));
        shape
    }

    fn has_parameter_beside(&self, all: &[Self]) -> bool {
        let [above @ .., Step::Rest] = &self.steps[..] else {
            return false;
        };
        let mut rests = all
            .iter()
            .filter_map(|other| other.steps.strip_prefix(above));
        rests.any(|rest| rest.first() == Some(&Step::One))
    }

    /// Each path to register. axum compares text as it was sent, where we decode it first.
    pub(super) fn paths(&self, strict_slash: bool) -> Vec<String> {
        let mut paths = Vec::new();
        for spell in SPELLINGS {
            let mut names = self.names.iter().map(String::as_str);
            let steps = self.steps.iter().map(|step| match step {
                Step::Text(text) => spell(text),
                Step::One => format!("{{{}}}", names.next().unwrap_or_default()),
                Step::Rest => format!("{{*{}}}", names.next().unwrap_or_default()),
            });
            let path = format!("/{}", Vec::from_iter(steps).join("/"));
            if !strict_slash && self.steps.last().is_some_and(|last| *last != Step::Rest) {
                paths.push(format!("{path}/"));
            }
            paths.push(path);
        }
        paths.sort();
        paths.dedup();
        paths
    }
}

/// axum refuses text that looks like a parameter of its older versions.
fn fixed_text(segment: &Segment) -> Option<&str> {
    match segment {
        Segment::Static(text) if !text.starts_with([':', '*']) => Some(text),
        _ => None,
    }
}

/// Whether `path`, which matches `url`, spells its text in a way that axum has been told of.
pub(super) fn is_spelt_as_registered(url: &[Segment], path: &str) -> bool {
    SPELLINGS.iter().any(|spell| {
        let registered = url.iter().take_while(|segment| !segment.is_wildcard());
        let mut pairs = registered.zip(path.split('/').skip(1));
        pairs.all(|(segment, sent)| match fixed_text(segment) {
            Some(text) if has_one_spelling(text) => text == sent,
            Some(text) => spell(text) == sent,
            None => true,
        })
    })
}

fn has_one_spelling(text: &str) -> bool {
    (text.bytes()).all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_'))
}

const SPELLINGS: [fn(&str) -> String; 7] = [
    as_our_links,
    as_browsers,
    as_curl,
    as_raw_utf8,
    |text| as_browsers(&decomposed(text)),
    |text| as_curl(&decomposed(text)),
    |text| as_raw_utf8(&decomposed(text)),
];

fn as_our_links(text: &str) -> String {
    link(&[Segment::Static(text.into())], &[""; 0]).split_off(1)
}

fn as_browsers(text: &str) -> String {
    const ESCAPED: &AsciiSet = &{
        let (mut set, mut more) = (CONTROLS.add(b' '), b"\"#%<>?\\^`{}".as_slice());
        while let [first, rest @ ..] = more {
            (set, more) = (set.add(*first), rest);
        }
        set
    };
    utf8_percent_encode(text, ESCAPED).to_string()
}

/// With small letters in the escapes.
fn as_curl(text: &str) -> String {
    let mut spelt = as_browsers(text);
    for start in Vec::from_iter(spelt.match_indices('%').map(|(start, _)| start)) {
        spelt[start..start + 3].make_ascii_lowercase();
    }
    spelt
}

/// With escapes for ASCII alone.
fn as_raw_utf8(text: &str) -> String {
    let spell = |character: char| match character.is_ascii() {
        true => as_browsers(character.encode_utf8(&mut [0; 4])),
        false => character.into(),
    };
    text.chars().map(spell).collect()
}
