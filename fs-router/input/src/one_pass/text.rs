//! Names and values in one pass, where each field takes one boolean, number or string.

use std::borrow::Cow;

use serde::de::value::{SeqDeserializer, StrDeserializer};
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, Visitor,
};

use super::{Read, require, without_faults};
use crate::number::{Number, spelt_as_json};
use crate::parse::spelling::boolean;
use crate::rules::plan::{Others, Plan, ROOT};
use crate::rules::types::Types;
use crate::to_serde::fault::Fault;
use crate::to_serde::names::Names;
use crate::to_serde::scalar::{Key, visit_number};

/// A name or a value, decoded.
pub type Text<'a> = Cow<'a, str>;

#[inline]
pub(crate) fn fields<'a, T: DeserializeOwned>(
    plans: &[Plan],
    pairs: impl Iterator<Item = Option<[Text<'a>; 2]>>,
) -> Option<T> {
    let root = &plans[ROOT];
    let is_plain =
        root.types == Types::OBJECT && root.of_whole.is_empty() && root.variants.is_empty();
    let mut pairs = Pairs {
        pairs,
        plans,
        names: None,
        count: 0,
        seen: 0,
        value: Scalar::Null,
    };
    without_faults(|| {
        require(is_plain && root.members == (0..=usize::MAX))?;
        let value = T::deserialize(&mut pairs)?;
        require(pairs.pairs.next().is_none() && pairs.seen & root.required == root.required)?;
        Ok(value)
    })
}

#[inline]
pub(crate) fn values<'a, T: DeserializeOwned>(
    plans: &[Plan],
    mut values: impl Iterator<Item = Text<'a>>,
) -> Option<T> {
    let root = &plans[ROOT];
    let value = if root.types == Types::LIST && !root.prefix.is_empty() && root.of_whole.is_empty()
    {
        // A value that does not pass ends the list, which the count shows.
        let mut count = 0;
        let scalars = (root.prefix.iter()).map_while(|plan| admit(&plans[*plan], values.next()?));
        let value = T::deserialize(SeqDeserializer::new(scalars.inspect(|_| count += 1))).ok();
        value.filter(|_| count == root.prefix.len() && root.items.contains(&count))
    } else {
        T::deserialize(admit(root, values.next()?)?).ok()
    };
    value.filter(|_| values.next().is_none())
}

#[inline(always)]
fn admit<'a>(plan: &Plan, text: Text<'a>) -> Option<Scalar<'a>> {
    match plan.types.without(Types::NULL) {
        _ if !plan.of_whole.is_empty() => None,
        Types::STRING => plan.admits_string(&text).then_some(Scalar::Text(text)),
        Types::BOOLEAN => boolean(&text).map(Scalar::Bool),
        Types::INTEGER | Types::NUMBER => {
            let number = match text.parse() {
                Ok(natural) => Number::Unsigned(natural),
                Err(_) => Number::parse(&spelt_as_json(&text)?)?,
            };
            let is_coarse = matches!(number, Number::Float(own) if own.abs() > Number::COARSE);
            (!is_coarse && plan.admits_number(number, "")).then_some(Scalar::Number(number))
        }
        _ => None,
    }
}

struct Pairs<'p, 'a, I> {
    pairs: I,
    plans: &'p [Plan],
    /// Every name that serde reads, where it shows them.
    names: Option<Names>,
    count: usize,
    /// A bit for each of the plan's fields.
    seen: u128,
    /// That of the last name.
    value: Scalar<'a>,
}

impl<'p, 'a, I: Iterator<Item = Option<[Text<'a>; 2]>>> Pairs<'p, 'a, I> {
    /// The next field that was given.
    #[inline]
    fn step(&mut self) -> Read<Option<&'p str>> {
        let root = &self.plans[ROOT];
        for pair in &mut self.pairs {
            let [name, text] = pair.ok_or_else(Fault::detour)?;
            let Some(field) = root.field(&name, self.count) else {
                let is_unread = self.names.is_some_and(|names| !names.contains(&&*name));
                require(
                    is_unread && matches!(root.others, Others::Ignored) && !name.contains('['),
                )?;
                continue;
            };
            require(self.seen & 1 << field == 0)?;
            (self.seen, self.count) = (self.seen | 1 << field, field + 1);
            let (name, plan) = (&root.fields[field].0, &self.plans[root.fields[field].1]);
            self.value =
                if !text.is_empty() || plan.reach.takes_blank || root.required & 1 << field != 0 {
                    admit(plan, text).ok_or_else(Fault::detour)?
                } else if plan.reach.takes_blank_as_null() {
                    require(plan.types.admits(Types::NULL) && plan.of_whole.is_empty())?;
                    Scalar::Null
                } else {
                    continue;
                };
            return Ok(Some(name));
        }
        Ok(None)
    }
}

impl<'de, 'a, I: Iterator<Item = Option<[Text<'a>; 2]>>> MapAccess<'de> for Pairs<'_, 'a, I> {
    type Error = Fault;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        self.step()?
            .map(|name| seed.deserialize(Key(name)))
            .transpose()
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        seed.deserialize(std::mem::replace(&mut self.value, Scalar::Null))
    }
}

impl<'de, 'a, I: Iterator<Item = Option<[Text<'a>; 2]>>> Deserializer<'de>
    for &mut Pairs<'_, 'a, I>
{
    type Error = Fault;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_map(self)
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        names: Names,
        visitor: V,
    ) -> Read<V::Value> {
        self.names = Some(names);
        visitor.visit_map(self)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

enum Scalar<'a> {
    Null,
    Bool(bool),
    Number(Number),
    Text(Text<'a>),
}

impl<'de> Deserializer<'de> for Scalar<'_> {
    type Error = Fault;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self {
            Self::Null => visitor.visit_unit(),
            Self::Bool(value) => visitor.visit_bool(value),
            Self::Number(number) => visit_number(number, visitor),
            Self::Text(Cow::Borrowed(text)) => visitor.visit_str(text),
            Self::Text(Cow::Owned(text)) => visitor.visit_string(text),
        }
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self {
            Self::Null => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Read<V::Value> {
        match self {
            Self::Text(name) => visitor.visit_enum(StrDeserializer::new(&name)),
            _ => Err(Fault::detour()),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

impl IntoDeserializer<'_, Fault> for Scalar<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
