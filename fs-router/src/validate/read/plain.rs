//! The fast road for path parameters that are mere whole numbers or text, as most are.
//!
//! It accepts only what the slow road would accept, with the same value, and leaves all else to it:
//! escapes, negative numbers, and every error.

use serde::de::value::{Error, MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeOwned, Deserializer, IntoDeserializer, Visitor};

use crate::validate::rules::plan::{Others, Plan, ROOT};
use crate::validate::rules::types::Types;

/// `captures` are the parameters' names with their text, still encoded.
#[inline]
pub(crate) fn read<'a, T: DeserializeOwned>(
    plans: &[Plan],
    mut captures: impl Iterator<Item = (Option<&'a str>, &'a str)>,
) -> Option<T> {
    let root = &plans[ROOT];
    // A parameter that needs the slow road is left out, which the count shows.
    let mut count = 0;
    let (value, is_complete) = match root.types {
        _ if !root.judges.is_empty() || !root.variants.is_empty() => return None,
        Types::LIST if !root.prefix.is_empty() => {
            let scalars = root
                .prefix
                .iter()
                .map_while(|plan| admit(&plans[*plan], captures.next()?.1));
            let value = T::deserialize(SeqDeserializer::new(scalars.inspect(|_| count += 1)));
            (
                value,
                count == root.prefix.len() && root.items.contains(&count),
            )
        }
        Types::OBJECT if !root.fields.is_empty() => {
            let is_struct = matches!(root.others, Others::Ignored);
            let named = captures.by_ref().filter_map(|(name, text)| {
                let (name, plan) = root.fields.iter().find(|(own, _)| Some(&**own) == name)?;
                Some((&**name, admit(&plans[*plan], text)?))
            });
            let value = T::deserialize(MapDeserializer::new(named.inspect(|_| count += 1)));
            (
                value,
                count == root.fields.len() && root.members.contains(&count) && is_struct,
            )
        }
        _ => (T::deserialize(admit(root, captures.next()?.1)?), true),
    };
    value
        .ok()
        .filter(|_| is_complete && captures.next().is_none())
}

#[inline(always)]
fn admit<'a>(plan: &Plan, text: &'a str) -> Option<Scalar<'a>> {
    match plan.types {
        _ if !plan.judges.is_empty() => None,
        Types::STRING => {
            (!text.contains('%') && plan.admits_string(text)).then_some(Scalar::Text(text))
        }
        Types::INTEGER => {
            let number = text
                .parse()
                .ok()
                .filter(|own: &u64| plan.admits_integer((*own).into()));
            number.map(Scalar::Natural)
        }
        _ => None,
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
