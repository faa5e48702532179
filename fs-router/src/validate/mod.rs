//! Holding input to its type's schema.
//!
//! All input goes one way: it becomes JSON text ([`coerce`] for pairs of text, [`charset`] for
//! bodies), `jsonschema` checks that text, and serde reads it. Only when the check fails does
//! [`explain`] look for the reasons.

mod aliases;
pub(crate) mod charset;
pub(crate) mod coerce;
mod explain;
mod findings;
mod message;
mod plain;
pub(crate) mod probe;
mod rules;
pub(crate) mod schema;
pub(crate) mod shape;
mod syntax;

pub(crate) use self::findings::Findings;
pub(crate) use self::rules::Rules;
use crate::Operation;
use crate::describe::Source;
use crate::matcher::Segment;

/// Compiles the schemas of a route's extractors, and holds its `Path<T>` against its URL.
pub(crate) fn mistakes(operation: &Operation, segments: &[Segment]) -> Vec<String> {
    let inputs = operation.inputs.iter();
    inputs
        .filter_map(|input| {
            let mistake = match (
                Rules::compiled(input.schema, input.enforced?),
                &input.source,
            ) {
                (Err(mistake), _) => mistake.to_owned(),
                (_, Source::Path)
                    if input.is_optional && segments.iter().all(Segment::is_static) =>
                {
                    return None;
                }
                (Ok(rules), Source::Path) => rules.shape().path_mistake(segments)?,
                (_, Source::Body(media_type)) if media_type == "application/json" => return None,
                (Ok(rules), _) => rules.shape().fields().err()?.to_owned(),
            };
            Some(format!("{} {mistake}", (input.schema.name)()))
        })
        .collect()
}
