//! One keyword of a schema, as a test of one value.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use serde_json::{Map, Value as Json, json};

use super::subschema::Subschema;
use crate::message;
use crate::number::{Decimal, is_plain_integer};

pub(crate) struct Check {
    pub(crate) keyword: &'static str,
    pub(crate) rule: Json,
    pub(crate) test: Test,
    pub(crate) message: String,
    /// Whether it only restates what the Rust type can hold, so that serde enforces it too.
    pub(crate) is_inherent: bool,
}

pub(crate) enum Test {
    Bound(Bound),
    /// Of a string, in characters.
    Length(RangeInclusive<usize>),
    Items(RangeInclusive<usize>),
    Members(RangeInclusive<usize>),
    /// The strings that are allowed, and whether null is.
    Names(Vec<String>, bool),
    /// The rest is left to `jsonschema`.
    Text(Subschema),
    Number(Subschema),
    Whole(Subschema),
}

impl Check {
    /// `None` for a keyword that is a note, or that concerns other values than this one.
    pub(super) fn new(
        schema: &Json,
        keyword: &'static str,
        rule: &Json,
        definitions: &Map<String, Json>,
    ) -> Result<Option<Self>, String> {
        let Some(message) = message::for_keyword(keyword, rule) else {
            return Ok(None);
        };
        let subschema = |definitions| Subschema::new(&json!({ keyword: rule }), definitions);
        let count = rule.as_f64().unwrap_or_default() as usize;
        let counts = if keyword.starts_with("min") {
            count..=usize::MAX
        } else {
            0..=count
        };
        let allowed = match keyword {
            "enum" => rule.as_array().map_or(&[][..], Vec::as_slice),
            _ => std::slice::from_ref(rule),
        };
        let test = match keyword {
            "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" => {
                Test::Bound(Bound::new(keyword, rule, schema["format"] == "float"))
            }
            "minLength" | "maxLength" => Test::Length(counts),
            "minItems" | "maxItems" => Test::Items(counts),
            "minProperties" | "maxProperties" => Test::Members(counts),
            "const" | "enum" if allowed.iter().all(|one| one.is_string() || one.is_null()) => {
                let names = allowed.iter().filter_map(Json::as_str).map(str::to_owned);
                Test::Names(names.collect(), allowed.contains(&Json::Null))
            }
            "format" if range_of(rule).is_some() || rule == "double" => return Ok(None),
            "pattern" | "format" => Test::Text(subschema(&Map::new())?),
            "multipleOf" => Test::Number(subschema(&Map::new())?),
            "not" => Test::Whole(subschema(definitions)?),
            _ => Test::Whole(subschema(&Map::new())?),
        };
        let is_inherent = match (keyword, range_of(&schema["format"])) {
            ("minimum", Some((least, _))) => *rule == least && schema["format"] != "float",
            ("maximum", Some((_, most))) => *rule == most && schema["format"] != "float",
            ("minItems" | "maxItems", _) => schema.get("prefixItems").is_some(),
            _ => false,
        };
        let rule = rule.clone();
        Ok(Some(Self {
            keyword,
            rule,
            test,
            message,
            is_inherent,
        }))
    }
}

/// One end of a range.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    /// How a value that is inside compares with the limit.
    inside: Ordering,
    is_exclusive: bool,
    /// Whether the value becomes an `f32`, which may round it onto the limit.
    is_single: bool,
    /// The last whole number that is inside.
    integer: i128,
    float: f64,
    exact: Decimal,
}

impl Bound {
    fn new(keyword: &str, limit: &Json, is_single: bool) -> Self {
        let (is_lower, is_exclusive) = (keyword.ends_with("inimum"), keyword.starts_with('e'));
        let float = limit.as_f64().unwrap_or_default();
        let rounded = if is_lower {
            float.ceil()
        } else {
            float.floor()
        };
        let whole = limit.as_number().and_then(serde_json::Number::as_i128);
        let inside = if is_lower {
            Ordering::Greater
        } else {
            Ordering::Less
        };
        let step = i128::from(is_exclusive && rounded == float) * inside as i128;
        Self {
            inside,
            is_exclusive,
            is_single,
            integer: whole.unwrap_or(rounded as i128).saturating_add(step),
            float,
            exact: Decimal::parse(&limit.to_string()),
        }
    }

    #[inline]
    fn admits(&self, order: Option<Ordering>) -> bool {
        order == Some(self.inside) || order == Some(Ordering::Equal) && !self.is_exclusive
    }

    /// The whole numbers that are inside.
    pub(super) fn integers(&self) -> RangeInclusive<i128> {
        match self.inside {
            Ordering::Greater => self.integer..=i128::MAX,
            _ => i128::MIN..=self.integer,
        }
    }

    pub(crate) fn admits_integer(&self, value: i128) -> bool {
        self.integers().contains(&value)
    }

    #[inline]
    pub(crate) fn admits_float(&self, value: f64) -> bool {
        self.admits(value.partial_cmp(&self.float))
            && !(self.is_single && self.is_exclusive && value as f32 == self.float as f32)
    }

    /// Whether the number that JSON spells so is inside. One that `is_exact` becomes no float.
    pub(crate) fn admits_spelling(&self, json: &str, is_exact: bool) -> bool {
        match json.parse() {
            Ok(integer) => self.admits_integer(integer),
            _ if is_exact || is_plain_integer(json) => {
                self.admits(Some(Decimal::parse(json).compare(&self.exact)))
            }
            _ => json.parse().is_ok_and(|float| self.admits_float(float)),
        }
    }
}

/// The range that a numeric `format` stands for.
fn range_of(format: &Json) -> Option<(Json, Json)> {
    macro_rules! range {
        ($number:ty) => {
            (json!(<$number>::MIN), json!(<$number>::MAX))
        };
    }
    Some(match format.as_str()? {
        "int8" => range!(i8),
        "uint8" => range!(u8),
        "int16" => range!(i16),
        "uint16" => range!(u16),
        "int32" => range!(i32),
        "uint32" => range!(u32),
        "int64" => range!(i64),
        "uint64" => range!(u64),
        "int" => range!(isize),
        "uint" => range!(usize),
        // Just above `f32::MAX`, so that the usual rounded spelling of it fits.
        "float" => (json!(-3.402_823_5e38), json!(3.402_823_5e38)),
        _ => return None,
    })
}

/// Spells out the range of a numeric `format`, which JSON Schema takes as a mere note.
pub(super) fn bound_by_format(schema: &mut Json) {
    let Some((minimum, maximum)) = range_of(&schema["format"]) else {
        return;
    };
    if schema["minimum"]
        .as_f64()
        .is_none_or(|own| Some(own) < minimum.as_f64())
    {
        schema["minimum"] = minimum;
    }
    if schema["maximum"]
        .as_f64()
        .is_none_or(|own| Some(own) > maximum.as_f64())
    {
        schema["maximum"] = maximum;
    }
}
