//! The items of a list.

use std::borrow::Cow;

use super::{Medium, Place, Step, Walk};
use crate::parse::json;
use crate::rules::check::Test;
use crate::rules::types::Types;
use crate::value::{List, Value};

impl<'a> Walk<'_, 'a> {
    pub(super) fn list(&mut self, place: &Place, sent: &List<'a>) -> Value<'a> {
        let nodes = self.nodes;
        let tuple = nodes
            .of(&place.ids)
            .map(|node| node.prefix.len())
            .max()
            .unwrap_or(0);
        let sent = match sent.items.iter().any(|item| matches!(item, Value::Text(_))) {
            true => Cow::Owned(self.spread(place, &sent.items, tuple)),
            false => Cow::Borrowed(&*sent.items),
        };
        let mut next = 0;
        let items = sent.iter().enumerate().map(|(position, item)| {
            let index = next;
            next += item.span();
            if let Value::LeftOut(_) = item {
                return item.clone();
            }
            let ids = nodes.item(&place.ids, index);
            self.below(position, Step::Index(index), |walk| walk.value(&ids, item))
        });
        let checks = nodes.of(&place.ids).flat_map(|node| &node.checks);
        let least = checks.filter_map(|check| match &check.test {
            Test::Items(counts) => Some(*counts.start()),
            _ => None,
        });
        Value::List(List {
            items: items.collect(),
            needed: least.fold(tuple, usize::max).try_into().unwrap_or(u32::MAX),
        })
    }

    /// One item for each that the texts stand for: none for a blank, and several for `1,2`.
    fn spread(&self, place: &Place, items: &[Value<'a>], tuple: usize) -> Vec<Value<'a>> {
        let positions = 0..tuple.max(1);
        let reaches = || {
            positions
                .clone()
                .map(|at| self.nodes.reach(&self.nodes.item(&place.ids, at)))
        };
        if let [Value::Text(text)] = items
            && reaches()
                .all(|reach| !reach.takes_comma || !reach.types.admits(Types::STRING | Types::LIST))
            && let Some(Ok(Value::List(list))) = text
                .starts_with('[')
                .then(|| json::parse_owned(text, self.levels_left()))
        {
            return list.items.into();
        }
        let splits =
            self.context.medium == Medium::Headers || reaches().all(|reach| !reach.takes_comma);
        let keeps_blanks = tuple > 0 || reaches().all(|reach| reach.takes_blank);
        let mut spread = Vec::new();
        for item in items {
            match item {
                Value::Text(text) if splits && text.contains(',') => {
                    spread.extend(
                        text.split(',')
                            .map(|own| Value::Text(own.trim_ascii().to_owned().into())),
                    );
                }
                _ => spread.push(item.clone()),
            }
        }
        spread.retain(|item| keeps_blanks || !item.is_blank());
        spread
    }
}
