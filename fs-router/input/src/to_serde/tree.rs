//! A [`Value`] goes into the type.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use serde::de::value::{MapAccessDeserializer, MapDeserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, IntoDeserializer, MapAccess, SeqAccess,
    Unexpected, VariantAccess, Visitor,
};

use super::fault::{self, Event, Fault};
use super::scalar::{Key, RAW_VALUE, visit_any_number, visit_number, visit_raw};
use crate::number::Number;
use crate::value::{List, Member, Probe, Role, Value};

type Read<T> = Result<T, Fault>;

#[derive(Clone, Copy)]
pub(crate) enum Tree<'v> {
    Value(&'v Value<'v>),
    /// Newtypes, one within the other: the one shape that JSON lacks and serde can read ahead. A
    /// newtype of the app's takes one layer off.
    Tripwire {
        layers: u8,
    },
}

impl<'v> Tree<'v> {
    const TRIPWIRE: Self = Self::Tripwire { layers: 8 };

    pub(crate) fn new(value: &'v Value<'v>) -> Self {
        match value {
            Value::Probe(probe) if **probe == Probe::Tripwire => Self::TRIPWIRE,
            _ => Self::Value(value),
        }
    }

    fn is_probing_name(self) -> bool {
        matches!(self, Self::Value(Value::Probe(probe)) if matches!(**probe, Probe::Name(_)))
    }

    /// A derived `Deserialize` reads a name into an enum that has one variant for each of its own.
    fn read<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Read<S::Value> {
        let value = seed.deserialize(self)?;
        if self.is_probing_name() {
            let variant = FixedState::default().hash_one(std::mem::discriminant(&value));
            fault::note(Event::Identified(variant));
        }
        Ok(value)
    }
}

macro_rules! numbers {
    ($($method:ident $($wide:ident)?;)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
            let Self::Value(Value::Number(json)) = self else {
                return self.deserialize_any(visitor);
            };
            $(if let Ok(wide) = json.parse() {
                return visitor.$wide(wide);
            })?
            match Number::parse(json) {
                Some(number) => visit_number(number, visitor),
                None => Err(Fault::custom("must be a number")),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Tree<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let value = match self {
            Self::Value(value) => value,
            Self::Tripwire { layers: 0 } => return visitor.visit_unit(),
            Self::Tripwire { layers } => {
                return visitor.visit_newtype_struct(Self::Tripwire { layers: layers - 1 });
            }
        };
        match value {
            Value::Null | Value::LeftOut(_) => visitor.visit_unit(),
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::Number(json) => visit_any_number(json, visitor),
            Value::String(text) | Value::Text(text) => visitor.visit_str(text),
            Value::File(position) => visitor.visit_string(position.to_string()),
            Value::Flaw(message) => Err(Fault::custom(message)),
            Value::List(List { items, .. }) | Value::Repeated(items) => {
                let mut rest = Items(items.iter().enumerate());
                let value = visitor.visit_seq(&mut rest)?;
                match rest.0.len() {
                    0 => Ok(value),
                    _ => Err(Fault::invalid_length(items.len(), &"fewer items")),
                }
            }
            Value::Object(object) => visitor.visit_map(Members::new(&object.members)),
            Value::Probe(probe) => match &**probe {
                Probe::Name(name) => visitor.visit_str(name),
                Probe::Variant(key) => {
                    let entry = (Self::new(key), ());
                    visitor.visit_map(MapDeserializer::new([entry].into_iter()))
                }
                Probe::Tripwire => Err(Fault::invalid_type(Unexpected::NewtypeStruct, &visitor)),
            },
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self {
            Self::Value(Value::Null) => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &str, visitor: V) -> Read<V::Value> {
        match self {
            Self::Value(value) if name == RAW_VALUE => {
                visit_raw(&value.to_json().to_string(), visitor)
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Read<V::Value> {
        match self {
            Self::Value(Value::Object(object)) if object.members.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(Members::new(&object.members)))
            }
            _ => visitor.visit_enum(self),
        }
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if self.is_probing_name() {
            fault::note(Event::Identifier);
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self {
            Self::Value(Value::String(text)) => visitor.visit_bytes(text.as_bytes()),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    numbers! {
        deserialize_i8; deserialize_i16; deserialize_i32; deserialize_i64; deserialize_i128 visit_i128;
        deserialize_u8; deserialize_u16; deserialize_u32; deserialize_u64; deserialize_u128 visit_u128;
        deserialize_f32; deserialize_f64;
    }

    serde::forward_to_deserialize_any! {
        bool char str string unit unit_struct seq tuple tuple_struct map struct
    }
}

impl IntoDeserializer<'_, Fault> for Tree<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// A variant with no content, which is its name alone.
impl<'de> EnumAccess<'de> for Tree<'_> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<(S::Value, Self)> {
        if let Self::Value(Value::Number(_)) = self {
            return Err(Fault::invalid_type(Unexpected::Other("number"), &"a name"));
        }
        Ok((self.read(seed)?, self))
    }
}

impl<'de> VariantAccess<'de> for Tree<'_> {
    type Error = Fault;

    fn unit_variant(self) -> Read<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, _: S) -> Read<S::Value> {
        Err(lacks_content())
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, _: V) -> Read<V::Value> {
        Err(lacks_content())
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], _: V) -> Read<V::Value> {
        Err(lacks_content())
    }
}

fn lacks_content() -> Fault {
    Fault::invalid_type(Unexpected::UnitVariant, &"an object")
}

struct Items<'v>(std::iter::Enumerate<std::slice::Iter<'v, Value<'v>>>);

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let Some((position, item)) = self.0.find(|(_, own)| !matches!(own, Value::LeftOut(_)))
        else {
            return Ok(None);
        };
        let outcome = seed.deserialize(Tree::new(item));
        outcome
            .map(Some)
            .map_err(|fault| fault.within(&position.to_string()))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

struct Members<'v> {
    rest: std::slice::Iter<'v, Member<'v>>,
    current: Option<&'v Member<'v>>,
}

impl<'v> Members<'v> {
    fn new(members: &'v [Member<'v>]) -> Self {
        Self {
            rest: members.iter(),
            current: None,
        }
    }
}

impl<'de> MapAccess<'de> for Members<'_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        self.current = self.rest.find(|member| member.role != Role::Omitted);
        let Some(Member { name, .. }) = self.current else {
            return Ok(None);
        };
        seed.deserialize(Key(name))
            .map(Some)
            .map_err(|fault| fault.within(name))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        let member = self.current.take().ok_or_else(Fault::detour)?;
        let tree = match member.role {
            Role::Stranger => Tree::TRIPWIRE,
            _ => Tree::new(&member.value),
        };
        tree.read(seed).map_err(|fault| fault.within(&member.name))
    }
}
