//! What kinds of value a schema admits.

use std::ops::{BitAnd, BitOr};

use serde_json::Value as Json;

use crate::schema::{Definitions, constants, list};

/// A set of JSON types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Types(u8);

impl Types {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const NULL: Self = Self(1);
    pub(crate) const BOOLEAN: Self = Self(2);
    pub(crate) const INTEGER: Self = Self(4);
    pub(crate) const FRACTION: Self = Self(8);
    pub(crate) const NUMBER: Self = Self(4 | 8);
    pub(crate) const STRING: Self = Self(16);
    pub(crate) const LIST: Self = Self(32);
    pub(crate) const OBJECT: Self = Self(64);
    /// Of a schema that names no type. It differs from a list of all seven.
    pub(crate) const ANY: Self = Self(255);

    /// No names at all means any type.
    pub(super) fn named(names: &[&str]) -> Self {
        let one = |name: &&str| match *name {
            "null" => Self::NULL,
            "boolean" => Self::BOOLEAN,
            "integer" => Self::INTEGER,
            "number" => Self::NUMBER,
            "string" => Self::STRING,
            "array" => Self::LIST,
            "object" => Self::OBJECT,
            _ => Self::NONE,
        };
        names
            .iter()
            .map(one)
            .reduce(Self::bitor)
            .unwrap_or(Self::ANY)
    }

    /// Whether any of `others` is allowed.
    #[inline]
    pub(crate) fn admits(self, others: Self) -> bool {
        self.0 & others.0 != 0
    }

    #[inline]
    pub(crate) fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }

    /// Whether the schema asks for any of `others` in so many words.
    pub(crate) fn names(self, others: Self) -> bool {
        self != Self::ANY && self.admits(others)
    }
}

impl BitAnd for Types {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Types {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A format with a time of day in it, which clients spell in several ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Clock {
    pub(crate) has_date: bool,
    pub(crate) has_zone: bool,
}

/// What a value may be, over all of its schema's references and alternatives. It decides how text
/// is read, before any variant is chosen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    /// The types that are named anywhere in the schema.
    pub(crate) types: Types,
    /// The types that can pass. An alternative that names none lets all of them through.
    pub(crate) admitted: Types,
    /// Whether the empty text is a value, or an item of the list, rather than a blank field.
    pub(crate) takes_blank: bool,
    pub(crate) takes_comma: bool,
    /// A number that is also taken as a string of digits, which loses none of them.
    pub(crate) is_decimal: bool,
    pub(crate) is_file: bool,
    /// Whether leaving it out gives something other than null.
    pub(crate) has_default: bool,
    pub(crate) clock: Option<Clock>,
}

impl Reach {
    pub(crate) const ANY: Self = Self {
        types: Types::ANY,
        admitted: Types::ANY,
        takes_blank: true,
        takes_comma: true,
        is_decimal: false,
        is_file: false,
        has_default: false,
        clock: None,
    };

    pub(super) fn new(schema: &Json, definitions: Definitions<'_>) -> Self {
        let nodes = definitions.branches(schema);
        let types = Types::named(&definitions.types(schema));
        let takes_blank = |schema| {
            let types = Types::named(&definitions.types(schema));
            types.admits(Types::STRING) && !definitions.branches(schema).into_iter().any(needs_text)
        };
        let mut items = nodes.iter().flat_map(|node| {
            node.get("items")
                .into_iter()
                .chain(list(node, "prefixItems"))
        });
        Self {
            types,
            admitted: admitted(schema, definitions, &mut Vec::new()),
            takes_blank: match types.names(Types::LIST) {
                true => items.all(takes_blank),
                false => takes_blank(schema),
            },
            takes_comma: types.admits(Types::LIST | Types::OBJECT)
                || nodes.iter().any(|node| takes_comma(node)),
            is_decimal: nodes.iter().any(|node| is_decimal(node)),
            is_file: nodes.iter().any(|node| node["format"] == "binary"),
            has_default: !schema["default"].is_null(),
            clock: nodes.iter().find_map(|node| clock(node)),
        }
    }

    /// Of a value that has to satisfy both schemas.
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            types: self.types & other.types,
            admitted: self.admitted & other.admitted,
            takes_blank: self.takes_blank && other.takes_blank,
            takes_comma: self.takes_comma && other.takes_comma,
            is_decimal: self.is_decimal || other.is_decimal,
            is_file: self.is_file || other.is_file,
            has_default: self.has_default || other.has_default,
            clock: self.clock.or(other.clock),
        }
    }

    /// Whether an optional field that is left blank is null, rather than absent.
    pub(crate) fn takes_blank_as_null(self) -> bool {
        self.types.names(Types::NULL) && !self.has_default
    }

    /// Whether a string may stand for a number, and so has to keep that number's range.
    pub(crate) fn has_numeric_strings(self) -> bool {
        self.types.names(Types::STRING) && self.types.names(Types::NUMBER)
    }
}

/// The names in a schema's own `type`.
pub(super) fn type_names(schema: &Json) -> Vec<&str> {
    let names = list(schema, "type").iter().chain([&schema["type"]]);
    names.filter_map(Json::as_str).collect()
}

/// `above` holds the schemas that led here, as one can refer to itself with nothing in between.
fn admitted<'a>(
    schema: &'a Json,
    definitions: Definitions<'a>,
    above: &mut Vec<&'a Json>,
) -> Types {
    if above.iter().any(|own| std::ptr::eq(*own, schema)) {
        return Types::ANY;
    }
    above.push(schema);
    let mut types = Types::named(&type_names(schema));
    for conjunct in definitions.conjuncts(schema) {
        types = types & admitted(conjunct, definitions, above);
    }
    for keyword in ["anyOf", "oneOf"] {
        let each = list(schema, keyword)
            .iter()
            .map(|own| admitted(own, definitions, above));
        types = types & each.reduce(Types::bitor).unwrap_or(Types::ANY);
    }
    above.pop();
    types
}

fn needs_text(node: &Json) -> bool {
    let allowed = constants(node);
    node.get("format").is_some()
        || node.get("pattern").is_some()
        || node["minLength"].as_u64() > Some(0)
        || !(allowed.is_empty() || allowed.iter().any(|value| value == ""))
}

fn is_decimal(node: &Json) -> bool {
    let names = type_names(node);
    names.contains(&"string") && names.contains(&"number") && node.get("pattern").is_some()
}

fn takes_comma(node: &Json) -> bool {
    let format = node["format"].as_str().unwrap_or_default();
    let is_fixed = matches!(
        format,
        "uuid" | "date" | "ip" | "ipv4" | "ipv6" | "hostname"
    );
    match constants(node) {
        [] => {
            type_names(node).contains(&"string")
                && !(is_fixed || is_decimal(node) || clock(node).is_some())
        }
        allowed => allowed
            .iter()
            .filter_map(Json::as_str)
            .any(|name| name.contains(',')),
    }
}

fn clock(node: &Json) -> Option<Clock> {
    let (has_date, has_zone) = match node["format"].as_str()? {
        "date-time" => (true, true),
        "partial-date-time" => (true, false),
        "time" => (false, true),
        "partial-time" => (false, false),
        _ => return None,
    };
    Some(Clock { has_date, has_zone })
}
