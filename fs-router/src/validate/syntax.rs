//! Whether text is JSON, and in plain words why not.

use jsonschema::json::{JsonText, JsonTextDocument};

use crate::limits::JSON_DEPTH;

#[inline]
pub(super) fn parse(json: &str, depth_limit: usize) -> Result<JsonTextDocument<'_>, String> {
    let too_deep = || format!("is nested too deeply: the limit is under {depth_limit} levels");
    if depth_limit < JSON_DEPTH && depth(json) >= depth_limit {
        return Err(too_deep());
    }
    JsonText::parse(json.as_bytes()).map_err(|error| {
        let (line, column) = (error.line(), error.column());
        if json.trim().is_empty() {
            "is empty, where JSON is expected".into()
        } else if error.is_eof() {
            format!("is cut short: the JSON ends unfinished at line {line} column {column}")
        } else if error.to_string().starts_with("recursion limit") {
            too_deep()
        } else {
            format!("is not valid JSON: {error}")
        }
    })
}

fn depth(json: &str) -> usize {
    let (mut depth, mut deepest, mut in_string) = (0_usize, 0, false);
    let mut bytes = json.bytes();
    while let Some(byte) = bytes.next() {
        match (byte, in_string) {
            (b'"', _) => in_string = !in_string,
            (b'\\', true) => drop(bytes.next()),
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}
