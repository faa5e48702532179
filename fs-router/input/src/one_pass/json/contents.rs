//! The items of a list and the members of an object, counted as they pass.

use std::hash::BuildHasher;

use foldhash::HashSet;
use serde::de::{DeserializeSeed, MapAccess, SeqAccess};

use super::Stream;
use crate::one_pass::{Read, require};
use crate::rules::plan::{ANY, Others, Plan, PlanId};
use crate::to_serde::fault::Fault;
use crate::to_serde::scalar::Key;

pub(super) struct Items<'s, 'a> {
    stream: &'s mut Stream<'a>,
    plan: &'a Plan,
    count: usize,
    has_ended: bool,
}

impl<'s, 'a> Items<'s, 'a> {
    #[inline]
    pub(super) fn new(stream: &'s mut Stream<'a>, plan: &'a Plan) -> Self {
        Self {
            stream,
            plan,
            count: 0,
            has_ended: false,
        }
    }

    /// The plan of the next item, if there is one.
    #[inline]
    fn step(&mut self) -> Read<Option<PlanId>> {
        self.has_ended = self.has_ended
            || match self.count {
                0 => self.stream.parser.known_array()?.is_none(),
                _ => self.stream.parser.array_step()?.is_none(),
            };
        if self.has_ended {
            return Ok(None);
        }
        self.count += 1;
        // Before the item is built, as a type may be far larger than its JSON.
        require(self.count <= *self.plan.items.end())?;
        Ok(Some(self.plan.item_at(self.count - 1)))
    }

    #[inline]
    pub(super) fn finish(mut self) -> Read<()> {
        self.stream.levels_left += 1;
        require(self.step()?.is_none() && self.plan.items.contains(&self.count))
    }
}

impl<'de> SeqAccess<'de> for Items<'_, '_> {
    type Error = Fault;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        self.step()?
            .map(|plan| self.stream.value(plan, seed))
            .transpose()
    }
}

pub(super) struct Members<'s, 'a> {
    stream: &'s mut Stream<'a>,
    plan: &'a Plan,
    /// Every name that serde reads here, where it shows them.
    names: Option<&'static [&'static str]>,
    count: usize,
    /// A bit for each of the plan's fields.
    seen: u128,
    /// The hashes of a map's keys.
    keys: Option<HashSet<u64>>,
    /// The plan of the value after the last key.
    value: PlanId,
    has_ended: bool,
}

impl<'s, 'a> Members<'s, 'a> {
    #[inline]
    pub(super) fn new(
        stream: &'s mut Stream<'a>,
        plan: &'a Plan,
        names: Option<&'static [&'static str]>,
    ) -> Self {
        Self {
            stream,
            plan,
            names,
            count: 0,
            seen: 0,
            keys: None,
            value: ANY,
            has_ended: false,
        }
    }

    #[inline]
    fn step(&mut self) -> Read<Option<&str>> {
        let (plan, parser) = (self.plan, &mut self.stream.parser);
        let key = match self.count {
            _ if self.has_ended => None,
            0 => parser.known_object()?,
            _ => parser.next_key()?,
        };
        let Some(key) = key else {
            self.has_ended = true;
            return Ok(None);
        };
        let field = plan.field(key, self.count);
        self.count += 1;
        require(self.count <= *plan.members.end())?;
        self.value = match (field, &plan.others) {
            (Some(field), _) => {
                require(self.seen & 1 << field == 0)?;
                self.seen |= 1 << field;
                plan.fields[field].1
            }
            (None, Others::Ignored) if self.names.is_some_and(|names| !names.contains(&key)) => ANY,
            (None, Others::Entries(pattern, value)) => {
                let keys = self.keys.get_or_insert_default();
                let is_new = keys.insert(keys.hasher().hash_one(key));
                require(is_new && pattern.as_ref().is_none_or(|own| own.admits_text(key)))?;
                *value
            }
            (None, _) => return Err(Fault::detour()),
        };
        Ok(Some(key))
    }

    #[inline]
    pub(super) fn finish(mut self) -> Read<()> {
        self.stream.levels_left += 1;
        let (required, counts) = (self.plan.required, &self.plan.members);
        let has_ended = self.has_ended || self.step()?.is_none();
        require(has_ended && self.seen & required == required && counts.contains(&self.count))
    }
}

impl<'de> MapAccess<'de> for Members<'_, '_> {
    type Error = Fault;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        self.step()?
            .map(|key| seed.deserialize(Key(key)))
            .transpose()
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        self.stream.value(self.value, seed)
    }
}
