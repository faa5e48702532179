//! What a new OpenAPI document breaks for the callers of an old one.
//!
//! Schemas are compared by the values that they allow, so neither a component's name nor the
//! dialect of 3.0 or 3.1 makes a difference. Oxide's `drift` does not serve here: it reads only
//! 3.0, and does not compare security.

#[cfg(test)]
mod changes;
mod document;
mod guards;
mod lifetime;
mod lowering;
mod names;
mod requests;
mod responses;
mod rules;
mod schemas;
mod shape;

pub use self::document::Document;
use self::document::Operation;
use crate::error::Result;

/// A line for each break, which starts with the operation.
pub fn breaks(old: &Document, new: &Document) -> Result<Vec<String>> {
    let [old, new] = lowering::to_the_older_dialect([old, new]);
    each_operation(&old, &new, |before, after| {
        let Some(after) = after else {
            return Ok(Vec::from_iter(lifetime::of_removed(before)));
        };
        let problems = [
            guards::breaks(before, after)?,
            requests::breaks(before, after)?,
            responses::breaks(before, after)?,
            Vec::from_iter(lifetime::of_sunset(before, after)),
        ];
        Ok(problems.concat())
    })
}

/// A line for each new name. Nothing changes on the wire, but a generated client does.
pub fn warnings(old: &Document, new: &Document) -> Result<Vec<String>> {
    let mut renames = names::Renames::default();
    each_operation(old, new, |before, after| match after {
        Some(after) => renames.of(before, after),
        None => Ok(Vec::new()),
    })
}

fn each_operation(
    old: &Document,
    new: &Document,
    mut compare: impl FnMut(&Operation, Option<&Operation>) -> Result<Vec<String>>,
) -> Result<Vec<String>> {
    let successors = new.operations()?;
    let mut lines = Vec::new();
    for before in old.operations()? {
        let after = successors.iter().find(|after| after.route == before.route);
        for problem in compare(&before, after)? {
            let line = one_line(&format!("{}: {problem}", before.name));
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
    }
    Ok(lines)
}

/// A name in a document may hold a line break, or a terminal's escape.
fn one_line(text: &str) -> String {
    let shown = |c: char| match c.is_control() {
        true => c.escape_default().to_string(),
        false => c.to_string(),
    };
    text.chars().map(shown).collect()
}
