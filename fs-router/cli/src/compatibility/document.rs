//! An OpenAPI document, read as far as a comparison needs.

use percent_encoding::percent_decode_str;
use serde_json::Value;

use crate::error::{Context, Error, Result};
use crate::json::members;

const METHODS: [&str; 8] = [
    "get", "post", "put", "patch", "delete", "head", "options", "trace",
];

/// How many references may lead to one another before something is described.
pub(super) const LONGEST_CHAIN: usize = 64;

#[derive(Clone)]
pub struct Document {
    name: String,
    pub(super) root: Value,
}

pub(super) struct Operation<'a> {
    /// Such as `GET /users/{id}`.
    pub name: String,
    /// The name without those of its parameters, which a caller never sends.
    pub route: String,
    pub document: &'a Document,
    pub path_item: &'a Value,
    pub value: &'a Value,
}

impl Document {
    /// `name` is what an error calls it.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let fix = "give it what `fs-router openapi --outfile FILE` writes";
        let root: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .cannot(format_args!("read {name} as JSON"))
            .map_err(|error| error.fix(fix))?;
        let version = root["openapi"].as_str().unwrap_or_default();
        if !(version.starts_with("3.0") || version.starts_with("3.1")) || !root["paths"].is_object()
        {
            let problem = format!("{name} is no OpenAPI 3.0 or 3.1 document with `paths`");
            return Err(Error::new(problem).fix(fix));
        }
        let name = name.to_owned();
        Ok(Self { name, root })
    }

    pub(super) fn operations(&self) -> Result<Vec<Operation<'_>>> {
        let mut operations = Vec::new();
        for (path, path_item) in members(&self.root["paths"]) {
            let path_item = self.resolve(path_item)?;
            let literals: Vec<_> = path.split(['{', '}']).step_by(2).collect();
            for method in METHODS {
                operations.extend(path_item.get(method).map(|value| Operation {
                    name: format!("{} {path}", method.to_uppercase()),
                    route: format!("{method} {}", literals.join("{}")),
                    document: self,
                    path_item,
                    value,
                }));
            }
        }
        Ok(operations)
    }

    /// `value`, or what it refers to in the end.
    pub(super) fn resolve<'a>(&'a self, mut value: &'a Value) -> Result<&'a Value> {
        for _ in 0..LONGEST_CHAIN {
            match value["$ref"].as_str() {
                Some(reference) => value = self.target(reference)?,
                None => return Ok(value),
            }
        }
        Err(self.mistake("references that lead in a circle"))
    }

    pub(super) fn target(&self, reference: &str) -> Result<&Value> {
        let decoded = percent_decode_str(reference).decode_utf8_lossy();
        let pointer = decoded.strip_prefix('#');
        (pointer.and_then(|pointer| self.root.pointer(pointer)))
            .ok_or_else(|| self.mistake(&format!("no {reference:?}, but refers to it")))
    }

    pub(super) fn mistake(&self, what: &str) -> Error {
        Error::new(format!("{} has {what}", self.name))
    }
}
