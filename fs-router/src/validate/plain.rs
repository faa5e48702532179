//! The short way for path parameters that are mere whole numbers or text, as most are.
//!
//! It accepts only what the full way would accept, with the same value, and leaves all else to it:
//! escapes, negative numbers, and every error.

use serde::de::value::{Error, MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeOwned, Deserializer, IntoDeserializer, Visitor};
use serde_json::Value;

use super::schema::{Definitions, list};

pub(crate) enum Plain {
    Single(Rule),
    Tuple(Vec<Rule>),
    Struct(Vec<(String, Rule)>),
}

#[derive(Clone, Copy)]
pub(crate) enum Rule {
    Text,
    /// The least and the most.
    Natural(u64, u64),
}

/// Whether `schema` states nothing but notes and these keywords.
fn has_only(schema: &Value, keywords: &[&str]) -> bool {
    let is_known = |keyword: &String| {
        keywords.contains(&&**keyword)
            || matches!(&**keyword, "title" | "description" | "x-message")
    };
    schema
        .as_object()
        .is_some_and(|all| all.keys().all(is_known))
}

/// What `schema` refers to, if that is all that it does.
fn target<'a>(schema: &'a Value, definitions: Definitions<'a>) -> &'a Value {
    let referred = definitions.conjuncts(schema).next();
    referred
        .filter(|_| has_only(schema, &["$ref"]))
        .unwrap_or(schema)
}

impl Plain {
    pub(super) fn new(schema: &Value, definitions: Definitions<'_>) -> Option<Self> {
        let schema = target(schema, definitions);
        let rule = |schema| Rule::new(target(schema, definitions));
        match schema["type"].as_str()? {
            "array" if has_only(schema, &["type", "prefixItems", "minItems", "maxItems"]) => {
                let rules: Vec<_> = list(schema, "prefixItems")
                    .iter()
                    .map(rule)
                    .collect::<Option<_>>()?;
                let is_exact =
                    schema["minItems"] == rules.len() && schema["maxItems"] == rules.len();
                is_exact.then_some(Self::Tuple(rules))
            }
            "object" if has_only(schema, &["type", "properties", "required"]) => {
                let properties = schema["properties"].as_object()?;
                let is_known = |name: &Value| {
                    name.as_str()
                        .is_some_and(|name| properties.contains_key(name))
                };
                let fields = properties
                    .iter()
                    .map(|(name, schema)| Some((name.clone(), rule(schema)?)));
                let fields = fields.collect::<Option<_>>()?;
                list(schema, "required")
                    .iter()
                    .all(is_known)
                    .then_some(Self::Struct(fields))
            }
            _ => Rule::new(schema).map(Self::Single),
        }
    }

    /// `captures` are the parameters' names with their text, still encoded.
    #[inline]
    pub(crate) fn read<'a, T: DeserializeOwned>(
        &self,
        mut captures: impl Iterator<Item = (Option<&'a str>, &'a str)>,
    ) -> Option<T> {
        // A parameter that needs the full way is left out, which the count shows.
        let mut count = 0;
        let (value, is_complete) = match self {
            Self::Single(rule) => (T::deserialize(rule.admit(captures.next()?.1)?), true),
            Self::Tuple(rules) => {
                let scalars = rules
                    .iter()
                    .map_while(|rule| rule.admit(captures.next()?.1));
                let elements = SeqDeserializer::new(scalars.inspect(|_| count += 1));
                (T::deserialize(elements), count == rules.len())
            }
            Self::Struct(fields) => {
                let named = captures.by_ref().filter_map(|(name, text)| {
                    let (name, rule) = fields.iter().find(|(own, _)| Some(&**own) == name)?;
                    Some((&**name, rule.admit(text)?))
                });
                let members = MapDeserializer::new(named.inspect(|_| count += 1));
                (T::deserialize(members), count == fields.len())
            }
        };
        value
            .ok()
            .filter(|_| is_complete && captures.next().is_none())
    }
}

impl Rule {
    fn new(schema: &Value) -> Option<Self> {
        let is_integer_format = |format: &str| format.trim_start_matches('u').starts_with("int");
        match schema["type"].as_str()? {
            "string" if has_only(schema, &["type"]) => Some(Self::Text),
            "integer"
                if has_only(schema, &["type", "format", "minimum", "maximum"])
                    && schema["format"].as_str().is_none_or(is_integer_format) =>
            {
                let least = schema.get("minimum").map_or(Some(0), Value::as_i64)?;
                let most = schema
                    .get("maximum")
                    .map_or(Some(u64::MAX), Value::as_u64)?;
                Some(Self::Natural(least.try_into().unwrap_or(0), most))
            }
            _ => None,
        }
    }

    #[inline]
    fn admit(self, text: &str) -> Option<Scalar<'_>> {
        match self {
            Self::Text => (!text.contains('%')).then_some(Scalar::Text(text)),
            Self::Natural(least, most) => {
                let number = text
                    .parse()
                    .ok()
                    .filter(|number| (least..=most).contains(number));
                number.map(Scalar::Natural)
            }
        }
    }
}

enum Scalar<'a> {
    Text(&'a str),
    Natural(u64),
}

impl<'de> Deserializer<'de> for Scalar<'_> {
    type Error = Error;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self {
            Self::Text(text) => visitor.visit_str(text),
            Self::Natural(number) => visitor.visit_u64(number),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit unit_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

impl IntoDeserializer<'_> for Scalar<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
