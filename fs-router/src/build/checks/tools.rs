//! Each operation that is marked as a tool can be one, under a name of its own.

use std::collections::HashMap;

use http::{Method, StatusCode};

use super::Report;
use crate::Audience;
use crate::build::Plan;
use crate::describe::{InputSource, Status};
use crate::mcp::{BodyFormat, EVENT_STREAM, marked};
use crate::resolved::ResolvedRoute;

pub(super) fn check(plan: &Plan, report: &mut Report) {
    let (tools, mut owners) = (marked(&plan.routes), HashMap::new());
    for &(name, route) in &tools {
        let (source, operation) = (&route.entry.source, &route.entry.operation);
        if let Some(mistake) = name_mistake(name).or_else(|| route_mistake(route)) {
            report.mistake(format!(
                "{source}: {route} cannot be the tool {name:?}: {mistake}"
            ));
        }
        if let Some(first) = owners.insert(name, route) {
            report.mistake(format!(
                "{}: {first} and {source}: {route} are both the tool {name:?}: rename one",
                first.entry.source
            ));
        }
        if plan.mcp.path.is_none() {
            continue;
        }
        report.hint("tool", format!("{name}: {route}"));
        if operation.summary.is_none() && operation.description.is_none() {
            let text = format!(
                "{source}: the tool {name} has no description for an agent to choose it by: give the handler a doc comment"
            );
            report.hint("warning", text);
        }
    }
    match (&plan.mcp.path, tools.first()) {
        (Some(path), None) => report.mistake(format!(
            "mcp({path:?}): no operation is a tool: mark one with `operation.tool(\"name\")`, in a function such as `get_openapi`"
        )),
        // Configuration may have switched them off.
        (None, Some((name, route))) => report.warning(format!(
            "{}: {route} is the tool {name}, but no tools are served: add `.mcp(\"/mcp\")` to the builder",
            route.entry.source
        )),
        (Some(path), Some(_)) => demands_of_the_builder(plan, path, report),
        (None, None) => {}
    }
}

/// Such as a required `Idempotency-Key`, which is for the API's writes and not for MCP's own POSTs.
fn demands_of_the_builder(plan: &Plan, path: &str, report: &mut Report) {
    for member in plan.global.iter().flat_map(|group| &group.members) {
        let for_writes = member.contracts().filter(|each| each.is_for_writes);
        let mut headers = for_writes.flat_map(|each| &each.headers);
        if let Some((header, ..)) = headers.find(|(.., is_required)| *is_required) {
            report.mistake(format!(
                "{}: {} demands {header} of each POST, so no client could connect to {path}: move it to the root folder's middleware",
                member.source,
                member.name()
            ));
        }
    }
}

fn name_mistake(name: &str) -> Option<String> {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte);
    (!(1..=128).contains(&name.len()) || !name.bytes().all(is_allowed))
        .then(|| "name it with 1 to 128 ASCII letters, digits, `_`, `-` and `.`".into())
}

fn route_mistake(route: &ResolvedRoute) -> Option<String> {
    let operation = &route.entry.operation;
    let bodies = operation
        .inputs
        .iter()
        .filter_map(|input| match &input.source {
            InputSource::Body(media_type) => Some(media_type.as_str()),
            _ => None,
        });
    let bodies = Vec::from_iter(bodies);
    let upgrade = Status::Exact(StatusCode::SWITCHING_PROTOCOLS);
    let mut answers = operation.answers.iter();
    let is_socket =
        operation.messages.is_some() || answers.clone().any(|each| each.status == upgrade);
    let is_stream = answers.any(|answer| {
        answer.is_stream
            || (answer.content.iter()).any(|(media_type, _)| media_type == EVENT_STREAM)
    });
    let has_audience = !route.middleware.labels::<Audience>().is_empty();
    let mistake = match route.method {
        None => "a call has one method: mark a handler that is written for one, such as `post`",
        _ if is_socket => "it opens a WebSocket, and a call has one result: mark a plain handler",
        _ if is_stream => {
            "it answers with a stream, and a call has one result: mark a handler that returns a page of the items"
        }
        Some(Method::GET | Method::HEAD) if !bodies.is_empty() => {
            "it reads a body, which such a request does not have: take a `Query`, or make it a `post`"
        }
        _ if !bodies.is_empty() && bodies.iter().all(|each| BodyFormat::of(each).is_none()) => {
            return Some(format!(
                "its body is {}, and arguments are JSON: mark a handler that takes `Json`, `Form` or `String`",
                bodies.join(" or ")
            ));
        }
        _ if has_audience && !route.is_guarded() => {
            "it is for an `Audience` and has no guard, so anyone would find it in the list: put it behind a guard"
        }
        _ => return None,
    };
    Some(mistake.into())
}
