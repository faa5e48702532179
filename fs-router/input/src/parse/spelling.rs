//! The ways in which clients spell a boolean, a number or a time.

use std::borrow::Cow;

use serde::de::IgnoredAny;

use super::json;
use crate::number::spelt_as_json;
use crate::rules::types::{Clock, Reach, Types};
use crate::value::Value;

pub(crate) fn boolean(text: &str) -> Option<bool> {
    let is_any_of = |words: [&str; 4]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    let is_true = is_any_of(["true", "1", "on", "yes"]);
    (is_true || is_any_of(["false", "0", "off", "no"])).then_some(is_true)
}

/// Text as what the schema expects. Text that is none of that stays a string, to be objected to.
pub(crate) fn typed<'a>(text: &Cow<'a, str>, reach: Reach, depth_limit: usize) -> Value<'a> {
    let types = reach.types;
    // Where text is allowed too, only JSON's own spelling makes a number or a boolean of it.
    let is_strict = types.admits(Types::STRING) && !reach.is_decimal;
    let is_spelt_well = || !is_strict || serde_json::from_str::<IgnoredAny>(text).is_ok();
    let as_number = || match text {
        Cow::Borrowed(text) => spelt_as_json(text),
        Cow::Owned(text) => Some(spelt_as_json(text)?.into_owned().into()),
    };
    if types.names(Types::NUMBER)
        && let Some(json) = as_number().filter(|_| is_spelt_well())
    {
        Value::Number(json)
    } else if types.names(Types::BOOLEAN)
        && let Some(value) = boolean(text).filter(|value| !is_strict || *text == value.to_string())
    {
        Value::Bool(value)
    } else if types.names(Types::LIST | Types::OBJECT)
        && text.starts_with(['{', '['])
        && let Ok(value) = json::parse_owned(text, depth_limit)
    {
        value
    } else {
        Value::String(text.clone())
    }
}

/// RFC 3339's spelling of a time, where `text` has another: a space for the `T`, no seconds, a zone
/// with no colon, or a space for the zone's plus, which is what a URL makes of an unescaped one.
pub(crate) fn time(text: &str, clock: Clock) -> Option<String> {
    let (date, time) = match clock.has_date {
        true => (text.get(..10)?, text.get(10..)?.strip_prefix(['T', ' '])?),
        false => ("", text),
    };
    let is_of_time = |character: char| character.is_ascii_digit() || matches!(character, ':' | '.');
    let (time, zone) = time.split_at(time.find(|own| !is_of_time(own)).unwrap_or(time.len()));
    let seconds = if time.len() == "09:30".len() {
        ":00"
    } else {
        ""
    };
    // Some clients put a space before the sign as well.
    let zone = zone
        .strip_prefix(' ')
        .filter(|rest| rest.starts_with([' ', '+', '-']))
        .unwrap_or(zone);
    let zone = match zone.strip_prefix([' ', '+', '-']) {
        Some(offset) if clock.has_zone => {
            let sign = if zone.starts_with('-') { '-' } else { '+' };
            let (hours, minutes) = offset.split_at_checked(2)?;
            let minutes = if minutes.is_empty() {
                "00"
            } else {
                minutes.strip_prefix(':').unwrap_or(minutes)
            };
            format!("{sign}{hours}:{minutes}")
        }
        _ => zone.to_owned(),
    };
    let separator = if clock.has_date { "T" } else { "" };
    Some(format!("{date}{separator}{time}{seconds}{zone}")).filter(|mended| mended != text)
}
