//! The names that a struct reads, its aliases among them, which serde shows when it starts to read.

use serde::de::value::Error;
use serde::de::{DeserializeOwned, Deserializer, Error as _, Visitor};

pub(crate) type Names = &'static [&'static str];

/// `None` for a map, an enum and a struct with a flattened field, which may read any name.
pub(crate) fn of<T: DeserializeOwned>() -> Option<Names> {
    let mut names = None;
    // No value comes of it.
    let _ = T::deserialize(Asker(&mut names));
    names
}

struct Asker<'a>(&'a mut Option<Names>);

impl<'de> Deserializer<'de> for Asker<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(Error::custom("there is no input"))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        names: Names,
        visitor: V,
    ) -> Result<V::Value, Error> {
        *self.0 = Some(names);
        self.deserialize_any(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}
