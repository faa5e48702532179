//! Text as the JSON that its schema expects.
//!
//! Text that is not what the schema expects stays a string, for the validator to object to.

use std::borrow::Cow;
use std::fmt::Write;

use serde::de::IgnoredAny;

use super::Findings;
use super::shape::{Fields, Kind};

pub(crate) type Pair<'a> = (Cow<'a, str>, Cow<'a, str>);

/// Writes `pairs` as an object.
pub(crate) fn object(fields: &Fields, mut pairs: Vec<Pair<'_>>, findings: &mut Findings) -> String {
    // The sort is stable, so a list keeps its order.
    pairs.sort_by(|a, b| a.0.cmp(&b.0));
    let mut json = String::with_capacity(128);
    json.push('{');
    let find = |name: &str| fields.chosen_by(&pairs).find(|field| field.name == name);
    for field in fields.chosen_by(&pairs).filter(|field| field.is_required) {
        // An empty list has no other spelling than silence.
        if field.kind.list_of.is_some()
            && !pairs.iter().any(|(name, _)| *name == field.name)
            && find(&field.name).is_some_and(|first| std::ptr::eq(first, field))
        {
            key(&mut json, &field.name);
            json += "[]";
        }
    }
    for group in pairs.chunk_by(|a, b| a.0 == b.0) {
        let name = &*group[0].0;
        let field = find(name);
        let Some(kind) = field.map(|field| &field.kind).or(fields.others.as_ref()) else {
            if fields.is_closed {
                findings.add_for(name, "is not allowed");
            }
            continue;
        };
        let values = group.iter().map(|(_, value)| &**value);
        let mut values = values.filter(|value| !value.is_empty() || kind.each().empty_text);
        match (&kind.list_of, values.next()) {
            (_, None) if !field.is_some_and(|field| field.is_required) => {}
            (Some(element), first) => {
                key(&mut json, name);
                list(&mut json, element, first.into_iter().chain(values));
            }
            (None, _) if values.next().is_some() => {
                findings.add_for(name, "must be given only once")
            }
            (None, first) => {
                key(&mut json, name);
                value(&mut json, kind, first.unwrap_or_default());
            }
        }
    }
    json.push('}');
    json
}

/// Starts a member of an object.
pub(crate) fn key(json: &mut String, name: &str) {
    separate(json);
    string(json, name);
    json.push(':');
}

/// Writes the comma before a member or an element, unless it is the first.
pub(crate) fn separate(json: &mut String) {
    if !json.ends_with(['{', '[']) {
        json.push(',');
    }
}

pub(crate) fn list(json: &mut String, kind: &Kind, texts: impl Iterator<Item: AsRef<str>>) {
    json.push('[');
    for text in texts {
        separate(json);
        value(json, kind, text.as_ref());
    }
    json.push(']');
}

pub(crate) fn value(json: &mut String, kind: &Kind, text: &str) {
    // Where text is allowed too, only JSON's own spelling makes a number or a boolean of it.
    if kind.number && (!kind.text || is_json(text)) && number(json, text) {
        return;
    }
    let is_any_of = |words: [&str; 4]| match kind.text {
        true => text == words[0],
        false => words.iter().any(|word| text.eq_ignore_ascii_case(word)),
    };
    if kind.boolean && is_any_of(["true", "1", "on", "yes"]) {
        *json += "true";
    } else if kind.boolean && is_any_of(["false", "0", "off", "no"]) {
        *json += "false";
    } else if kind.json && text.starts_with(['{', '[']) && is_json(text) {
        *json += text;
    } else {
        string(json, text);
    }
}

fn is_json(text: &str) -> bool {
    serde_json::from_str::<IgnoredAny>(text).is_ok()
}

/// Copies the digits and never computes with them, so that no precision is lost on the way.
fn number(json: &mut String, text: &str) -> bool {
    let text = text.trim_ascii();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (whole, rest) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
    let is_integer = rest.is_empty() && (1..100).contains(&whole.len());
    let is_decimal = || {
        let has_bare_point =
            rest.starts_with('.') && !rest[1..].starts_with(|c: char| c.is_ascii_digit());
        !has_bare_point && text.parse::<f64>().is_ok_and(f64::is_finite)
    };
    if !is_integer && !is_decimal() {
        return false;
    }
    let whole = whole.trim_start_matches('0');
    if text.starts_with('-') && !(whole.is_empty() && rest.is_empty()) {
        json.push('-');
    }
    *json += if whole.is_empty() { "0" } else { whole };
    *json += rest;
    true
}

fn string(json: &mut String, text: &str) {
    json.push('"');
    if text
        .bytes()
        .all(|byte| byte >= b' ' && byte != b'"' && byte != b'\\')
    {
        *json += text;
    } else {
        // Writing to a `String` cannot fail.
        let _ = text.chars().try_for_each(|character| match character {
            '"' | '\\' | ..' ' => write!(json, "\\u{:04x}", u32::from(character)),
            _ => json.write_char(character),
        });
    }
    json.push('"');
}
