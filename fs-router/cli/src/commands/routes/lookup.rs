//! Which handler answers a request, by the router's rules: the URL first, and then the method.

use std::collections::{BTreeMap, BTreeSet};

use fs_router_codegen::__private::{Guard, Method, Operation, Segment};
use percent_encoding::percent_decode_str;
use serde::Serialize;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::table::Step;
use crate::error::{Error, Result};

/// What an app's trees answer.
#[derive(Default)]
pub struct Site {
    /// With whole URLs, in the order of their [`precedence`].
    pub operations: Vec<Operation>,
    /// Each API prefix with a wildcard after it. A miss there never falls through to a page.
    pub fences: Vec<Vec<Segment>>,
}

pub struct Request {
    method: String,
    path: String,
    segments: Vec<String>,
}

#[derive(Serialize)]
pub struct Answer {
    pub method: String,
    pub url: String,
    /// None where the router answers OPTIONS by itself.
    pub file: Option<String>,
    pub line: Option<usize>,
    pub params: BTreeMap<String, Value>,
    pub middleware: Vec<Step>,
}

impl Request {
    pub fn parse(method: &str, url: &str) -> Result<Self> {
        if method.is_empty() || !method.chars().all(|c| c.is_ascii_alphabetic() || c == '-') {
            return Err(Error::new(format!("{method} is no method"))
                .fix("put the method first: `fs-router routes GET /api/products/7`"));
        }
        let url = url.split(['?', '#']).next().unwrap_or_default();
        let path = match url.split_once("://") {
            Some((scheme, rest)) if !scheme.contains('/') => {
                rest.split_once('/').unwrap_or_default().1
            }
            _ => url.strip_prefix('/').unwrap_or(url),
        };
        let mut raw: Vec<_> = path.split('/').collect();
        raw.pop_if(|last| last.is_empty());
        let segments = raw.into_iter().map(|segment| {
            decode(segment).ok_or_else(|| {
                Error::new(format!("400: the router refuses the segment {segment}"))
                    .fix("leave out . and .., and follow each % with two hex digits of UTF-8")
            })
        });
        Ok(Self {
            method: method.to_uppercase(),
            path: format!("/{path}"),
            segments: segments.collect::<Result<_>>()?,
        })
    }

    pub fn answer(&self, site: &Site) -> Result<Answer> {
        let operations = &site.operations;
        let found = operations
            .iter()
            .find_map(|each| Some((each, self.params(&each.segments)?)));
        let is_fenced_off = |found: &Operation| {
            let mut fences = site
                .fences
                .iter()
                .filter(|fence| self.params(fence).is_some());
            fences.any(|fence| precedence(fence) < precedence(&found.segments))
        };
        let Some((first, params)) = found.filter(|(found, _)| !is_fenced_off(found)) else {
            return Err(
                Error::new(format!("404: no file answers {}", self.path)).fix(
                    "`fs-router routes` shows those that do; the docs and a fallback are no files",
                ),
            );
        };
        let at_url: Vec<_> = operations
            .iter()
            .filter(|other| other.segments == first.segments)
            .collect();

        let method = Method::parse(&self.method.to_lowercase()).unwrap_or(Method::Any);
        let stand_in = (method == Method::Head).then_some(Method::Get);
        let mut candidates = [Some(method), stand_in, Some(Method::Any)]
            .into_iter()
            .flatten();
        let handler =
            candidates.find_map(|wanted| at_url.iter().find(|each| each.method == wanted));
        if handler.is_none() && method != Method::Options {
            return Err(Error::new(format!(
                "405: {} has no handler for {}",
                first.url(),
                self.method
            ))
            .fix(format!("it allows {}", allowed(&at_url))));
        }

        let runs = |guard: &&Guard| {
            guard
                .method
                .is_none_or(|only| only == Method::Any || only.covers(method))
                && (handler.is_some() || at_url.iter().all(|each| each.guards.contains(guard)))
        };
        let guards = &handler.unwrap_or(&first).guards;
        Ok(Answer {
            method: handler.map_or(method, |handler| handler.method).upper(),
            url: first.url(),
            file: handler.map(|handler| handler.file.clone()),
            line: handler.and_then(|handler| handler.line),
            params,
            middleware: guards.iter().filter(runs).map(Step::of).collect(),
        })
    }

    /// The parameters, if `url` matches.
    fn params(&self, url: &[Segment]) -> Option<BTreeMap<String, Value>> {
        if self.segments.iter().any(String::is_empty) {
            return None;
        }
        let mut rest = self.segments.iter().map(String::as_str);
        let mut params = BTreeMap::new();
        for segment in url {
            let value = match segment {
                Segment::Static(name) if rest.next()?.nfc().eq(name.chars()) => continue,
                Segment::Static(_) | Segment::Group(_) => return None,
                Segment::Param(_) => rest.next()?.into(),
                Segment::Wildcard(_) => rest.by_ref().collect(),
            };
            params.insert(segment.param().unwrap_or("...").to_owned(), value);
        }
        rest.next().is_none().then_some(params)
    }
}

/// Of the URLs that match a request, the router's backtracking finds the least by this key.
pub fn precedence(url: &[Segment]) -> Vec<(u8, String)> {
    let rank = |segment: &Segment| match segment {
        Segment::Static(name) | Segment::Group(name) => (0, name.clone()),
        Segment::Param(_) => (1, String::new()),
        Segment::Wildcard(_) => (2, String::new()),
    };
    url.iter().map(rank).collect()
}

fn decode(segment: &str) -> Option<String> {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let decoded = percent_decode_str(segment).decode_utf8().ok()?;
    let is_sound = segment.split('%').skip(1).all(is_escape) && !matches!(&*decoded, "." | "..");
    is_sound.then(|| decoded.into_owned())
}

fn allowed(operations: &[&Operation]) -> String {
    let mut methods: BTreeSet<_> = operations
        .iter()
        .map(|operation| operation.method)
        .collect();
    if methods.contains(&Method::Get) {
        methods.insert(Method::Head);
    }
    methods.insert(Method::Options);
    let names: Vec<_> = methods.into_iter().map(Method::upper).collect();
    names.join(", ")
}
