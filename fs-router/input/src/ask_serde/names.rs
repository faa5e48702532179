//! Which variant, if any, serde takes a name for that the schema does not list.

use foldhash::HashMap;

use super::prober::Prober;
use crate::question::{Answers, Meaning, Question, Topic};
use crate::to_serde::fault::Event;
use crate::value::{Probe, Value};

pub(super) fn ask<'a>(
    prober: &Prober<'_, 'a>,
    questions: &[Question<'a>],
    answers: &mut Answers<'a>,
) -> bool {
    let (mut enums, mut refused, mut has_learnt) = (HashMap::default(), 0, false);
    for question in questions {
        let (Topic::Name(vocabulary, name), Some(_)) = (&question.topic, prober.subject(question))
        else {
            continue;
        };
        let known = answers.names.entry(*vocabulary).or_default();
        if known.contains_key(name) || refused > prober.most_errors {
            continue;
        }
        let listed: Vec<_> = prober.nodes.names(*vocabulary).collect();
        let meaning = match enums
            .entry(*vocabulary)
            .or_insert_with(|| survey(prober, question, &listed))
        {
            Enum::Watched(variants) => match identified(prober, question, name) {
                None => Meaning::Unknown,
                own => match variants.iter().position(|variant| *variant == own) {
                    Some(at) => Meaning::Variant(listed[at].to_owned()),
                    None => Meaning::Forbidden,
                },
            },
            Enum::Closed { all, is_published } => match all.iter().position(|own| own == name) {
                None => Meaning::Unknown,
                Some(at) if *is_published => neighbours(all, at, &listed),
                Some(_) => Meaning::Forbidden,
            },
            Enum::Open => Meaning::OneOf(listed.iter().map(|own| (*own).to_owned()).collect()),
            Enum::None => Meaning::Forbidden,
        };
        refused += usize::from(matches!(meaning, Meaning::Unknown | Meaning::Forbidden));
        known.insert(name.clone(), meaning);
        has_learnt = true;
    }
    has_learnt
}

/// What reads the name.
enum Enum {
    /// Our deserializer sees which variant a name becomes. These are the listed ones.
    Watched(Vec<Option<u64>>),
    /// serde has read ahead, but lists its names. It may have variants that the schema skips.
    Closed {
        all: &'static [&'static str],
        is_published: bool,
    },
    /// serde has read ahead, and has a variant for any other name.
    Open,
    /// No derived enum, but a string whose schema lists its values.
    None,
}

fn survey<'a>(prober: &Prober<'_, 'a>, question: &Question<'a>, listed: &[&str]) -> Enum {
    if listed
        .first()
        .is_some_and(|first| identified(prober, question, first).is_some())
    {
        return Enum::Watched(
            listed
                .iter()
                .map(|name| identified(prober, question, name))
                .collect(),
        );
    }
    // A tag is read as a variant's name. An enum of its own needs that name as a key.
    let events = |key: Value<'a>| {
        let both = [key.clone(), Value::probe(Probe::Variant(key))];
        both.map(|probe| prober.run(question, probe).trace.events)
            .concat()
    };
    let lists = events(Value::String("\0".into()))
        .into_iter()
        .filter_map(|event| match event {
            Event::UnknownVariant(all) => Some(all),
            _ => None,
        });
    let lists: Vec<_> = lists.collect();
    if let Some(all) = lists
        .iter()
        .find(|all| listed.iter().all(|name| all.contains(name)))
    {
        let counted = events(Value::Number(u64::MAX.to_string().into()));
        let is_published = counted.contains(&Event::VariantCount(listed.len()));
        Enum::Closed { all, is_published }
    } else if lists.is_empty()
        && events(Value::tripwire()).contains(&Event::Tripped { as_variant: true })
    {
        Enum::Open
    } else {
        Enum::None
    }
}

fn identified<'a>(prober: &Prober<'_, 'a>, question: &Question<'a>, name: &str) -> Option<u64> {
    let events = prober
        .run(question, Value::probe(Probe::Name(name.to_owned())))
        .trace
        .events;
    events.windows(2).find_map(|pair| match pair {
        [Event::Identifier, Event::Identified(variant)] => Some(*variant),
        _ => None,
    })
}

/// serde lists the names variant by variant, and sorts those of each. So an alias belongs to the
/// listed name before it or to the one after it, and mostly the order rules one of them out.
fn neighbours(all: &[&str], at: usize, listed: &[&str]) -> Meaning {
    let is_listed = |own: &usize| listed.contains(&all[*own]);
    let before = (0..at)
        .rev()
        .find(is_listed)
        .filter(|own| all[*own..=at].is_sorted());
    let after = (at + 1..all.len())
        .find(is_listed)
        .filter(|own| all[at..=*own].is_sorted());
    match before
        .into_iter()
        .chain(after)
        .map(|own| all[own].to_owned())
        .collect::<Vec<_>>()
    {
        names if names.len() == 1 => Meaning::Variant(names.concat()),
        names if names.is_empty() => Meaning::Forbidden,
        names => Meaning::OneOf(names),
    }
}
