//! Step two: the mistakes that only show across files.

use std::collections::BTreeMap;

use crate::method::Method;
use crate::mistake::Mistake;
use crate::operations::{self, Guard, Operation};
use crate::segment::Segment;
use crate::tree::{FileRole, Folder};

pub(crate) fn check(root: &Folder, mistakes: &mut Vec<Mistake>) {
    check_folder(root, &mut Vec::new(), mistakes);

    let mut by_shape = BTreeMap::<_, Vec<_>>::new();
    for operation in operations::list(root) {
        let rivals = by_shape.entry(shape(&operation)).or_default();
        if let Some(message) = rivals.iter().find_map(|rival| conflict(rival, &operation)) {
            mistakes.push(Mistake::new(&operation.file, message).at(operation.line));
        }
        for rival in rivals.iter() {
            mistakes.extend(stranded(rival, &operation).or_else(|| stranded(&operation, rival)));
        }
        rivals.push(operation);
    }
}

/// A file may guard a method that its `any` or `get` answers, until another file takes that method.
fn stranded(owner: &Operation, taker: &Operation) -> Option<Mistake> {
    let stands_in = match (owner.method, taker.method) {
        (Method::Any, taken) => taken != Method::Any,
        both => both == (Method::Get, Method::Head),
    };
    if !stands_in || owner.file == taker.file || taker.is_conditional {
        return None;
    }
    let is_stranded =
        |guard: &&Guard| guard.file == owner.file && guard.method == Some(taker.method);
    let guard = owner.guards.iter().find(is_stranded)?;
    let message = format!(
        "{} would never run, because {} answers {}: move it to that file",
        guard.function,
        taker.file,
        taker.method.upper()
    );
    Some(Mistake::new(&owner.file, message))
}

fn check_folder<'a>(folder: &'a Folder, above: &mut Vec<&'a Segment>, mistakes: &mut Vec<Mistake>) {
    if let Some(message) = misplaced(&folder.segment, above) {
        mistakes.push(Mistake::new(&folder.place, message));
    }
    above.push(&folder.segment);
    for file in &folder.files {
        if let FileRole::Page(segment) | FileRole::Asset(segment) = &file.role
            && let Some(message) = misplaced(segment, above)
        {
            mistakes.push(Mistake::new(&file.place, message));
        }
    }
    for child in &folder.children {
        check_folder(child, above, mistakes);
    }
    above.pop();
}

fn misplaced(segment: &Segment, above: &[&Segment]) -> Option<String> {
    let is_routed = |segment: &Segment| !matches!(segment, Segment::Group(_));
    if is_routed(segment)
        && let Some(wildcard @ Segment::Wildcard(_)) = above.iter().rfind(|s| is_routed(s))
    {
        return Some(format!(
            "no request can reach this, because {wildcard} above it takes the rest of the URL: move it out, or make that folder a [name]"
        ));
    }
    let name = segment.param()?;
    above
        .iter()
        .any(|outer| outer.param() == Some(name))
        .then(|| {
            format!(
                "the parameter {name} is already taken by a folder above: rename one of the two"
            )
        })
}

/// A URL with its parameters' names left out: two of one shape match the same requests.
fn shape(operation: &Operation) -> Vec<(u8, String)> {
    let of = |segment: &Segment| match segment {
        Segment::Param(_) => (1, String::new()),
        Segment::Wildcard(_) => (2, String::new()),
        other => (0, other.to_string()),
    };
    operation.segments.iter().map(of).collect()
}

fn conflict(first: &Operation, second: &Operation) -> Option<String> {
    // Only the compiler knows which side of a `#[cfg]` holds. `FsRouter`'s builder checks again.
    if first.is_conditional || second.is_conditional {
        return None;
    }
    if first.segments != second.segments {
        return Some(format!(
            "{} is the same URL as {} in {}: give the parameters the same names",
            second.url(),
            first.url(),
            first.file
        ));
    }
    (first.method == second.method).then(|| {
        format!(
            "{} {} is also answered by {}: remove one of the two",
            second.method.upper(),
            second.url(),
            first.file
        )
    })
}
