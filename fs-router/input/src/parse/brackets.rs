//! Pairs as a [`Value`]: `a=1&a=2`, `a[]=1`, `a[0][b]=1`.
//!
//! An index is kept as a name until the schema asks for a list, so a huge one costs nothing.

use foldhash::HashSet;

use super::json::too_deep;
use crate::sent::{Pair, Sent};
use crate::value::{Member, Value};

/// The name before the brackets, and the brackets, if they are well formed.
pub(crate) fn split(name: &str) -> Option<(&str, &str)> {
    let (base, brackets) = name.split_at(name.find('[').filter(|at| *at > 0)?);
    let mut steps = brackets[1..].strip_suffix(']')?.split("][");
    steps
        .all(|step| !step.contains(['[', ']']))
        .then_some((base, brackets))
}

/// What is in the first brackets, and the brackets after them.
pub(crate) fn step(brackets: &str) -> Option<(&str, &str)> {
    brackets.strip_prefix('[')?.split_once(']')
}

/// `is_literal` tells the names whose brackets are part of them.
pub(crate) fn nest<'a>(
    pairs: &'a mut [Pair<'_>],
    depth_limit: usize,
    is_literal: &dyn Fn(&str) -> bool,
) -> Value<'a> {
    let entries = pairs.iter_mut().map(|(name, Sent(value))| {
        let (name, brackets) = split(name)
            .filter(|_| !is_literal(name))
            .unwrap_or((name, ""));
        let value = std::mem::replace(value, Value::Null);
        match brackets.matches('[').count() + 1 < depth_limit || brackets.is_empty() {
            true => (name, Entry { brackets, value }),
            false => (
                name,
                Entry {
                    brackets: "",
                    value: Value::Flaw(too_deep(depth_limit).into()),
                },
            ),
        }
    });
    object(entries.collect())
}

struct Entry<'a> {
    brackets: &'a str,
    value: Value<'a>,
}

fn object<'a>(mut entries: Vec<(&'a str, Entry<'a>)>) -> Value<'a> {
    // The sort is stable, so a list keeps its order.
    entries.sort_by_key(|(name, _)| *name);
    let (mut members, mut entries) = (Vec::new(), entries.into_iter().peekable());
    while let Some((name, first)) = entries.next() {
        let same = |entries: &mut std::iter::Peekable<_>| {
            entries.next_if(|(own, _): &(&str, Entry<'a>)| *own == name)
        };
        let value = match same(&mut entries) {
            None if first.brackets.is_empty() => first.value,
            second => {
                let rest = second
                    .into_iter()
                    .chain(std::iter::from_fn(|| same(&mut entries)));
                value(
                    [first]
                        .into_iter()
                        .chain(rest.map(|(_, entry)| entry))
                        .collect(),
                )
            }
        };
        members.push(Member::new(name, value));
    }
    Value::object(members, true)
}

/// All that was sent under one name.
fn value(mut entries: Vec<Entry<'_>>) -> Value<'_> {
    let is_named =
        |entry: &Entry<'_>| step(entry.brackets).is_some_and(|(name, _)| !name.is_empty());
    if let Some(at) = entries
        .iter()
        .position(|entry| matches!(entry.value, Value::Flaw(_)) && entry.brackets.is_empty())
    {
        entries.swap_remove(at).value
    } else if entries.iter().all(is_named) {
        let inner = entries.into_iter().filter_map(|Entry { brackets, value }| {
            step(brackets).map(|(name, brackets)| (name, Entry { brackets, value }))
        });
        object(inner.collect())
    } else if entries.iter().any(is_named) {
        Value::Flaw(
            "is given both with and without a name or an index in brackets: use one way".into(),
        )
    } else if entries.iter().any(|entry| !entry.brackets.is_empty()) {
        appended(entries)
    } else if entries.len() == 1 {
        entries.swap_remove(0).value
    } else {
        Value::Repeated(entries.into_iter().map(|entry| entry.value).collect())
    }
}

/// `a[]=1` adds an item. `a[][b]=1` adds to the last item, until that has a `b` already.
fn appended(entries: Vec<Entry<'_>>) -> Value<'_> {
    let (mut items, mut in_last) = (Vec::<Vec<Entry<'_>>>::new(), HashSet::default());
    for Entry { brackets, value } in entries {
        let brackets = brackets.strip_prefix("[]").unwrap_or(brackets);
        let is_new = brackets.is_empty()
            || in_last.contains("")
            || in_last.contains(brackets) && !brackets.contains("[]");
        match items.last_mut().filter(|_| !is_new) {
            Some(last) => last.push(Entry { brackets, value }),
            None => {
                in_last.clear();
                items.push(vec![Entry { brackets, value }]);
            }
        }
        in_last.insert(brackets);
    }
    Value::list(items.into_iter().map(value))
}
