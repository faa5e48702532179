//! The keywords that are left to the `jsonschema` crate.

use serde_json::{Map, Value as Json};

use crate::errors::Errors;

/// A schema that `jsonschema` enforces. Without that crate, only one that asks nothing can be made.
#[derive(Clone)]
pub(crate) struct Subschema(#[cfg(feature = "jsonschema")] std::sync::Arc<jsonschema::Validator>);

#[cfg(feature = "jsonschema")]
impl Subschema {
    pub(super) fn new(schema: &Json, definitions: &Map<String, Json>) -> Result<Self, String> {
        let mut whole = match schema {
            Json::Object(_) => schema.clone(),
            _ => serde_json::json!({ "allOf": [schema] }),
        };
        whole["$defs"] = definitions.clone().into();
        let options = jsonschema::options().with_draft(jsonschema::Draft::Draft202012);
        let options = options.with_format("duration", is_duration);
        match options.should_validate_formats(true).build(&whole) {
            Ok(validator) => Ok(Self(validator.into())),
            Err(error) => Err(format!("has a schema that cannot be enforced: {error}")),
        }
    }

    pub(crate) fn admits(&self, value: &Json) -> bool {
        self.0.is_valid(value)
    }

    pub(crate) fn admits_text(&self, text: &str) -> bool {
        use jsonschema::json::{Json as _, SerdeJson};
        SerdeJson::with_string_node(&mut (), text, |value| self.0.is_valid(value))
    }

    pub(crate) fn report(&self, value: &Json, errors: &mut Errors) {
        use crate::message::{cut, keyword};
        if let Err(error) = self.0.validate(value) {
            let (path, text) = (
                error.instance_path(),
                error.masked_with("the value").to_string(),
            );
            errors.add(
                cut(path.as_str()),
                cut(&text),
                keyword(error.kind().keyword()),
            );
        }
    }
}

/// ISO 8601's, which Rust's time crates write. JSON Schema's has no sign or fraction, and skips no unit.
#[cfg(feature = "jsonschema")]
fn is_duration(text: &str) -> bool {
    let has_units = |text: &str, units: &str| {
        let mut left = units.chars();
        text.split_inclusive(char::is_alphabetic).all(|part| {
            let number = part.trim_end_matches(char::is_alphabetic);
            let is_digits =
                |own: &str| !own.is_empty() && own.bytes().all(|byte| byte.is_ascii_digit());
            number.splitn(2, ['.', ',']).all(is_digits) && left.any(|unit| part.ends_with(unit))
        })
    };
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let parts = unsigned
        .strip_prefix('P')
        .map(|own| own.split_once('T').unwrap_or((own, "")));
    !text.ends_with(['P', 'T'])
        && parts.is_some_and(|(date, time)| has_units(date, "YMWD") && has_units(time, "HMS"))
}

#[cfg(not(feature = "jsonschema"))]
impl Subschema {
    pub(super) fn new(schema: &Json, _: &Map<String, Json>) -> Result<Self, String> {
        const FORMATS: &str = "date date-time duration email hostname idn-email idn-hostname ipv4 ipv6 iri \
            iri-reference json-pointer regex relative-json-pointer time uri uri-reference uri-template uuid";
        let what = match schema.as_object().and_then(|own| own.iter().next()) {
            Some((keyword, Json::String(name))) if keyword == "format" => {
                if FORMATS.split(' ').all(|own| own != name) {
                    return Ok(Self());
                }
                format!("the format {name}")
            }
            Some((keyword, _)) if crate::message::keyword(keyword).is_some() => {
                format!("the keyword {keyword}")
            }
            _ => "a rare keyword".into(),
        };
        Err(format!(
            "has {what}, which needs tower-fs-router's feature `validate`: add that to its features in Cargo.toml"
        ))
    }

    pub(crate) fn admits(&self, _: &Json) -> bool {
        true
    }

    pub(crate) fn admits_text(&self, _: &str) -> bool {
        true
    }

    pub(crate) fn report(&self, _: &Json, _: &mut Errors) {}
}
