//! Which content types are worth compressing.

use crate::ConfigError;

/// Proxies and browsers hold back compressed events, however often they are flushed.
const EVENT_STREAM: &str = "text/event-stream";

const COMPRESSIBLE: [&str; 12] = [
    "application/json",
    "text/*",
    "*+json",
    "*+xml",
    "application/javascript",
    "application/wasm",
    "application/jsonl",
    "application/x-ndjson",
    "application/xml",
    "application/yaml",
    "font/otf",
    "font/ttf",
];

/// Patterns, each with whether to compress. The last that matches decides.
#[derive(Clone, Debug, Default)]
pub(crate) struct ContentTypes(Vec<(String, bool)>);

impl ContentTypes {
    pub(crate) fn add(&mut self, pattern: &str, compress: bool) -> Result<(), ConfigError> {
        let is_name = |name: &str| {
            let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"+-._".contains(&byte);
            !name.is_empty() && name.bytes().all(is_allowed)
        };
        let (kind, subtype) = pattern.split_once('/').unwrap_or_default();
        if !(is_name(kind) && (subtype == "*" || is_name(subtype))) {
            return Err(ConfigError(format!(
                "{pattern:?} is not a content type: \
                 write type/subtype or type/*, with no parameters"
            )));
        }
        if compress && pattern.eq_ignore_ascii_case(EVENT_STREAM) {
            let problem = "compression delays server-sent events: leave text/event-stream out";
            return Err(ConfigError(problem.into()));
        }
        self.0.push((pattern.to_owned(), compress));
        Ok(())
    }

    pub(crate) fn allow(&self, content_type: &[u8]) -> bool {
        let essence = content_type.split(|&byte| byte == b';').next();
        let essence = essence.unwrap_or_default().trim_ascii();
        if matches(EVENT_STREAM, essence) {
            return false;
        }
        match self
            .0
            .iter()
            .rfind(|(pattern, _)| matches(pattern, essence))
        {
            Some(&(_, compress)) => compress,
            None => COMPRESSIBLE.iter().any(|pattern| matches(pattern, essence)),
        }
    }
}

/// `pattern` may have a `*` at one end.
fn matches(pattern: &str, essence: &[u8]) -> bool {
    let (expected, actual) = match pattern.as_bytes() {
        [start @ .., b'*'] => (start, essence.get(..start.len())),
        [b'*', end @ ..] => (end, essence.get(essence.len().saturating_sub(end.len())..)),
        whole => (whole, Some(essence)),
    };
    actual.is_some_and(|actual| actual.eq_ignore_ascii_case(expected))
}
