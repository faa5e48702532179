//! The path parameters, typed and checked.

use http::request::Parts;
use onion::{Refusal, RequestPart};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;

use crate::endpoint::{self, Matched};
use crate::matcher::{Capture, Segment, decode};
use crate::validate::{Findings, Medium, Rules, Shape, Value};

/// The path parameters, checked against the schema of `T`.
///
/// A struct takes parameters by name, a tuple takes all of them in order, and any other type takes
/// the only one. A wildcard fills a list with its segments, or a string with their slashes kept.
/// Middleware gets the parameters of its own folder and those above it.
///
/// ```
/// use fs_router::prelude::*;
///
/// // In `users/[id]/files/[...path]/route.rs`
/// pub async fn get(Path((id, path)): Path<(u64, Vec<String>)>) -> String {
///     format!("User {id}, {} levels down", path.len())
/// }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Path<T>(pub T);

super::head_extractor!(Path, Params, is_present);

fn is_present(parts: &Parts) -> bool {
    Matched::of(&parts.extensions)
        .is_some_and(|matched| !matched.visible_url().iter().all(Segment::is_static))
}

fn read<T: DeserializeOwned + JsonSchema + 'static>(parts: &Parts) -> Result<T, Refusal> {
    let rules = Rules::of::<T>()?;
    let matched = Matched::of(&parts.extensions)
        .ok_or_else(|| Refusal::internal("fs_router::Path works only inside an FsRouter"))?;
    let mut url = matched.visible_url();
    let captures = matched.captures_in(url);
    if let Some(value) = rules.read_plain(captures.map(|capture| (capture.name, capture.text))) {
        return Ok(value);
    }
    // `build` has checked each argument. Middleware that extracts by hand may mean the whole route.
    let route = &matched.endpoint().segments;
    if url.len() < route.len() && rules.path_mistake(url).is_some() {
        url = route;
    }
    let findings = Findings::new(RequestPart::Params, endpoint::limits(&parts.extensions));
    let outcome = rules.read(&sent(rules, matched, url), Medium::Plain, findings);
    outcome.map_err(|findings| refuse(findings, rules, matched, url))
}

fn sent<'a>(rules: &Rules, matched: &'a Matched, url: &[Segment]) -> Value<'a> {
    let mut values = matched.captures_in(url).enumerate().filter_map(
        |(position, Capture { name, text, .. })| {
            let value = match rules.takes_list(position, name)? {
                true => Value::list(
                    text.split_terminator('/')
                        .map(|own| Value::Text(decode(own))),
                ),
                false => Value::Text(decode(text)),
            };
            Some((name.unwrap_or_default(), value))
        },
    );
    match rules.shape() {
        Shape::Object => Value::fields(values),
        Shape::Tuple(_) => Value::tuple(values.map(|(_, value)| value)),
        Shape::Single => match (values.next(), values.next()) {
            (Some((_, only)), None) => only,
            _ => Value::Flaw("is not one parameter".into()),
        },
    }
}

/// Names each error after its folder, as the client knows no tuples.
#[cold]
fn refuse(findings: Findings, rules: &Rules, matched: &Matched, url: &[Segment]) -> Refusal {
    // `build` has checked this, unless the route was added by hand without `describe!`.
    if let Some(mistake) = rules.path_mistake(url) {
        return Refusal::internal(format!("the type in Path {mistake}"));
    }
    let name = |index| {
        let name = matched
            .captures_in(url)
            .nth(index)
            .and_then(|capture| capture.name);
        name.unwrap_or("rest")
    };
    let renamed = findings.renamed(|path| match rules.shape() {
        Shape::Object => path.to_owned(),
        Shape::Single => format!("/{}{path}", name(0)),
        Shape::Tuple(_) => {
            let index = path.split('/').nth(1).unwrap_or_default();
            match index.parse() {
                Ok(position) => path.replacen(index, name(position), 1),
                Err(_) => path.to_owned(),
            }
        }
    });
    renamed.into_refusal()
}
