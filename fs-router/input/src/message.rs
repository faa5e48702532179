//! What a broken rule is called. No message repeats the value, which may be a secret.

use serde_json::Value;

pub(crate) const NOT_ALLOWED: &str = "is not allowed";
pub(crate) const REQUIRED: &str = "is required";
pub(crate) const ONLY_ONCE: &str = "must be given only once";
pub(crate) const NO_FORM: &str = "has none of the allowed forms";
pub(crate) const NOT_A_NUMBER: &str = "must be a number";
pub(crate) const NOT_A_FILE: &str = "must be a file";
pub(crate) const NOT_TEXT: &str = "must not be a file";
pub(crate) const NOT_WITH_ITS_GROUP: &str = "is not valid, or lacks a field that belongs with it";
pub(crate) const UNCHECKABLE: &str =
    "cannot be checked against its rules: send only documented fields, nested less deeply";

pub(crate) const TOO_COSTLY: &str =
    "is nested too deeply for its size, or for the variants that its type has to try";

/// The keywords that a value can break.
const KEYWORDS: &str = "not const enum minLength maxLength minItems maxItems minProperties maxProperties \
    uniqueItems minimum maximum exclusiveMinimum exclusiveMaximum multipleOf pattern format type required \
    anyOf oneOf contains propertyNames additionalProperties unevaluatedProperties unevaluatedItems";

pub(crate) fn keyword(name: &str) -> Option<&'static str> {
    KEYWORDS.split(' ').find(|own| *own == name)
}

/// The start of text whose length the client decides, so that errors stay small.
pub(crate) fn cut(text: &str) -> &str {
    &text[..text.floor_char_boundary(256)]
}

/// One step of a JSON Pointer.
pub(crate) fn pointer(name: &str) -> String {
    format!("/{}", cut(name).replace('~', "~0").replace('/', "~1"))
}

/// The words for a keyword that concerns one value alone. Other keywords have none.
pub(crate) fn for_keyword(keyword: &str, rule: &Value) -> Option<String> {
    let count = |one, many| {
        if *rule == 1 {
            format!("1 {one}")
        } else {
            format!("{rule} {many}")
        }
    };
    Some(match keyword {
        "not" => NOT_ALLOWED.into(),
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

pub(crate) fn must_be(types: &[&str]) -> String {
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

pub(crate) fn one_of<'a>(values: impl IntoIterator<Item = &'a Value>) -> String {
    let values = values.into_iter().filter(|value| !value.is_null());
    match &values.map(Value::to_string).collect::<Vec<_>>()[..] {
        [] => "must be null".into(),
        [only] => format!("must be {only}"),
        many => format!("must be one of {}", many.join(", ")),
    }
}

pub(crate) fn one_of_names(names: &[impl AsRef<str>]) -> String {
    one_of(
        &names
            .iter()
            .map(|name| name.as_ref().into())
            .collect::<Vec<_>>(),
    )
}

pub(crate) fn duplicate(field: &str) -> String {
    format!("duplicate field `{field}`")
}

/// For a URL or an address that only the international form of its format allows.
pub(crate) fn beyond_ascii(format: &str, text: &str) -> Option<String> {
    let (what, other) = match format {
        "uri" => ("a URL", "iri"),
        "email" => ("an email address", "idn-email"),
        _ => return None,
    };
    let character = text.chars().find(|character| !character.is_ascii())?;
    Some(format!(
        "must be {what} in ASCII: `{}` needs the format {other}",
        character.escape_debug()
    ))
}

/// What serde says that it expected.
pub(crate) fn expected(expected: &str) -> String {
    let bits = expected.strip_prefix(['i', 'u']);
    if bits.is_some_and(|bits| bits == "size" || bits.parse::<u8>().is_ok()) {
        format!("must be a whole number that fits {expected}, with no point or exponent")
    } else {
        format!("must be {expected}")
    }
}
