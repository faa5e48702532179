//! What both ways hand to serde in the same way: keys, numbers and raw JSON.

use serde::de::value::{MapDeserializer, StrDeserializer};
use serde::de::{Deserializer, Error, Visitor};

use super::fault::Fault;
use crate::number::Number;

/// The name under which `serde_json`'s `RawValue` asks for a value's text.
pub(crate) const RAW_VALUE: &str = "$serde_json::private::RawValue";

pub(crate) fn visit_raw<'de, V: Visitor<'de>>(json: &str, visitor: V) -> Result<V::Value, Fault> {
    visitor.visit_map(MapDeserializer::new([(RAW_VALUE, json)].into_iter()))
}

#[inline]
pub(crate) fn visit_number<'de, V: Visitor<'de>>(
    number: Number,
    visitor: V,
) -> Result<V::Value, Fault> {
    match number {
        Number::Unsigned(number) => visitor.visit_u64(number),
        Number::Negative(number) => visitor.visit_i64(number),
        Number::Float(number) => visitor.visit_f64(number),
    }
}

/// For a visitor that takes any value. `serde_json` knows how to keep all the digits for it, if
/// the app has turned on its `arbitrary_precision`.
pub(crate) fn visit_any_number<'de, V: Visitor<'de>>(
    json: &str,
    visitor: V,
) -> Result<V::Value, Fault> {
    match Number::parse(json) {
        Some(Number::Float(_)) | None => {
            let number = json.parse::<serde_json::Number>();
            number
                .and_then(|number| number.deserialize_any(visitor))
                .map_err(Fault::custom)
        }
        Some(integer) => visit_number(integer, visitor),
    }
}

/// The name of a member, which a map may want as a number or an enum.
pub(crate) struct Key<'a>(pub(crate) &'a str);

macro_rules! parsed {
    ($($method:ident $visit:ident $parsed:ty;)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            // With a second spelling, two keys would become one entry.
            match self.0.parse::<$parsed>().ok().filter(|own| own.to_string() == self.0) {
                Some(parsed) => visitor.$visit(parsed),
                None => visitor.visit_str(self.0),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Key<'_> {
    type Error = Fault;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.0)
    }

    parsed! {
        deserialize_bool visit_bool bool;
        deserialize_i8 visit_i8 i8;
        deserialize_i16 visit_i16 i16;
        deserialize_i32 visit_i32 i32;
        deserialize_i64 visit_i64 i64;
        deserialize_i128 visit_i128 i128;
        deserialize_u8 visit_u8 u8;
        deserialize_u16 visit_u16 u16;
        deserialize_u32 visit_u32 u32;
        deserialize_u64 visit_u64 u64;
        deserialize_u128 visit_u128 u128;
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match Number::parse(self.0) {
            Some(number) => visit_number(number, visitor),
            None => visitor.visit_str(self.0),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_enum(StrDeserializer::new(self.0))
    }

    serde::forward_to_deserialize_any! {
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct identifier
        ignored_any
    }
}
