//! What a broken rule is called. No message repeats the value, which may be a secret.

use serde_json::Value;

/// The start of text whose length the client decides, so that errors stay small.
pub(super) fn cut(text: &str) -> &str {
    &text[..text.floor_char_boundary(256)]
}

/// One step of a JSON Pointer.
pub(crate) fn pointer(name: &str) -> String {
    format!("/{}", cut(name).replace('~', "~0").replace('/', "~1"))
}

/// The words for a keyword that concerns one value alone. Other keywords have none.
pub(super) fn for_keyword(keyword: &str, rule: &Value) -> Option<String> {
    let count = |one, many| {
        if *rule == 1 {
            format!("1 {one}")
        } else {
            format!("{rule} {many}")
        }
    };
    Some(match keyword {
        "type" => {
            let names = rule
                .as_array()
                .map_or(std::slice::from_ref(rule), Vec::as_slice);
            must_be(&names.iter().filter_map(Value::as_str).collect::<Vec<_>>())
        }
        "not" => "is not allowed".into(),
        "const" => one_of([rule]),
        "enum" => one_of(rule.as_array()?),
        "minLength" | "minItems" | "minProperties" if *rule == 1 => "must not be empty".into(),
        "minLength" => format!("must be at least {rule} characters long"),
        "maxLength" => format!("must be at most {} long", count("character", "characters")),
        "minItems" => format!("must have at least {rule} items"),
        "maxItems" => format!("must have at most {}", count("item", "items")),
        "minProperties" => format!("must have at least {rule} fields"),
        "maxProperties" => format!("must have at most {}", count("field", "fields")),
        "uniqueItems" => "must not hold an item twice".into(),
        "minimum" => format!("must be at least {rule}"),
        "maximum" => format!("must be at most {rule}"),
        "exclusiveMinimum" => format!("must be greater than {rule}"),
        "exclusiveMaximum" => format!("must be less than {rule}"),
        "multipleOf" => format!("must be a multiple of {rule}"),
        "pattern" => format!("must match the pattern {}", rule.as_str()?),
        "format" => format!("must be {}", format_name(rule.as_str()?)),
        _ => return None,
    })
}

fn format_name(format: &str) -> String {
    let known = match format {
        "email" | "idn-email" => "an email address",
        "uuid" => "a UUID",
        "uri" | "iri" => "a URL, such as https://example.com/",
        "date" => "a date, such as 2030-01-31",
        "time" => "a time with its zone, such as 09:30:00Z",
        "date-time" => "a date and time with its zone, such as 2030-01-31T09:30:00Z",
        "duration" => "a duration, such as PT90M",
        "hostname" => "a host name",
        "ipv4" => "an IPv4 address",
        "ipv6" => "an IPv6 address",
        other => return format!("in the format {other}"),
    };
    known.into()
}

pub(super) fn must_be(types: &[&str]) -> String {
    let named = types
        .iter()
        .filter(|name| **name != "null" || types.len() == 1);
    let names: Vec<_> = named
        .map(|name| match *name {
            "string" => "text",
            "integer" => "a whole number",
            "number" => "a number",
            "boolean" => "true or false",
            "array" => "a list",
            "object" => "an object",
            other => other,
        })
        .collect();
    format!("must be {}", names.join(" or "))
}

pub(super) fn one_of<'a>(values: impl IntoIterator<Item = &'a Value>) -> String {
    let values = values.into_iter().filter(|value| !value.is_null());
    match &values.map(Value::to_string).collect::<Vec<_>>()[..] {
        [] => "must be null".into(),
        [only] => format!("must be {only}"),
        many => format!("must be one of {}", many.join(", ")),
    }
}

/// serde's message, without the value that it quotes and without a position in text that the
/// client may never have sent.
pub(super) fn from_serde(error: &serde_json::Error) -> String {
    let text = error.to_string();
    let text = text
        .rsplit_once(" at line ")
        .map_or(&*text, |(text, _)| text);
    let quotes_value = ["invalid type", "invalid value", "unknown variant"];
    match text.rsplit_once(", expected ") {
        Some((start, expected)) if quotes_value.iter().any(|kind| start.starts_with(kind)) => {
            let bits = expected.strip_prefix(['i', 'u']);
            if bits.is_some_and(|bits| bits == "size" || bits.parse::<u8>().is_ok()) {
                format!("must be a whole number that fits {expected}, with no point or exponent")
            } else {
                format!("must be {expected}")
            }
        }
        _ => cut(text).to_owned(),
    }
}
