//! A deserializer with no data, which asks a type what names it reads.
//!
//! It leads the type's `Deserialize` down a path, and ends with an error that holds the answer.

use std::fmt;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

use super::schema::MOST_HOPS;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step<'a> {
    /// Into a field, a variant, or the value of a map.
    Member(&'a str),
    /// Into the first element of a list.
    Element,
    /// Asks a struct which of its fields has this name.
    Identify(&'a str),
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// All that the struct at the end of the path reads. Other containers have none.
    Names(Names),
    /// Equal for two names of one field.
    Field(u64),
    /// The path leads to a plain value, or through one that serde reads ahead of its type.
    Unknown,
}

pub(crate) type Ask = fn(&[Step<'_>]) -> Answer;

pub(crate) fn ask<T: DeserializeOwned>(path: &[Step<'_>]) -> Answer {
    let outcome = T::deserialize(Probe::new(path));
    outcome.err().unwrap_or(Answer::Unknown)
}

#[derive(Clone, Copy)]
struct Probe<'a> {
    path: &'a [Step<'a>],
    /// Ends the descent into a newtype that holds itself.
    hops: usize,
}

impl<'a> Probe<'a> {
    fn new(path: &'a [Step<'a>]) -> Self {
        let hops = MOST_HOPS;
        Self { path, hops }
    }

    fn hop(self) -> Result<Self, Answer> {
        let hops = self.hops.checked_sub(1).ok_or(Answer::Unknown)?;
        Ok(Self { hops, ..self })
    }

    /// Answers with `names` if the path ends here.
    fn onward(self, names: Names) -> Result<Self, Answer> {
        match self.path {
            [] => Err(Answer::Names(names)),
            _ => Ok(self),
        }
    }

    fn next(self) -> Self {
        Self::new(self.path.get(1..).unwrap_or_default())
    }

    fn key<'de, K: DeserializeSeed<'de>>(self, seed: K) -> Result<K::Value, Answer> {
        match self.path.first() {
            Some(Step::Member(name)) => seed.deserialize(StrDeserializer::new(name)),
            // A derived `Deserialize` reads a name into an enum with one variant for each field.
            Some(Step::Identify(name)) => {
                let field = seed.deserialize(StrDeserializer::<Answer>::new(name))?;
                let variant = std::mem::discriminant(&field);
                Err(Answer::Field(FixedState::default().hash_one(variant)))
            }
            _ => Err(Answer::Unknown),
        }
    }
}

type Read<T> = Result<T, Answer>;
type Names = &'static [&'static str];

impl<'de> de::Deserializer<'de> for Probe<'_> {
    type Error = Answer;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Read<V::Value> {
        Err(Answer::Unknown)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_some(self.hop()?)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_newtype_struct(self.hop()?)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_seq(self.onward(&[])?)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Read<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_map(self.onward(&[])?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        names: Names,
        visitor: V,
    ) -> Read<V::Value> {
        visitor.visit_map(self.onward(names)?)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: Names, visitor: V) -> Read<V::Value> {
        visitor.visit_enum(self.onward(&[])?)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        tuple_struct identifier ignored_any
    }
}

impl<'de> de::SeqAccess<'de> for Probe<'_> {
    type Error = Answer;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Read<Option<T::Value>> {
        // An element that needs no data would be asked for again without end.
        seed.deserialize(self.next()).and(Err(Answer::Unknown))
    }
}

impl<'de> de::MapAccess<'de> for Probe<'_> {
    type Error = Answer;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Read<Option<K::Value>> {
        self.key(seed).map(Some)
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Read<T::Value> {
        seed.deserialize(self.next()).and(Err(Answer::Unknown))
    }
}

impl<'de> de::EnumAccess<'de> for Probe<'_> {
    type Error = Answer;
    type Variant = Self;

    fn variant_seed<K: DeserializeSeed<'de>>(self, seed: K) -> Read<(K::Value, Self)> {
        Ok((self.key(seed)?, self.next()))
    }
}

impl<'de> de::VariantAccess<'de> for Probe<'_> {
    type Error = Answer;

    fn unit_variant(self) -> Read<()> {
        Err(Answer::Unknown)
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Read<T::Value> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, _: V) -> Read<V::Value> {
        Err(Answer::Unknown)
    }

    fn struct_variant<V: Visitor<'de>>(self, names: Names, visitor: V) -> Read<V::Value> {
        visitor.visit_map(self.onward(names)?)
    }
}

impl de::Error for Answer {
    fn custom<T>(_: T) -> Self {
        Self::Unknown
    }
}

impl std::error::Error for Answer {}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}
