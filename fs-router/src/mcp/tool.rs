//! Which routes are tools, and what each says of itself.

use std::sync::Arc;

use http::Method;
use onion::Credential;
use rmcp::model::ToolAnnotations;

use super::arguments::Inputs;
use super::result::Outputs;
use crate::openapi::SingleOperation;
use crate::resolved::{Entry, ResolvedRoute};

pub(super) struct Tool {
    pub(super) route: ResolvedRoute,
    pub(super) definition: rmcp::model::Tool,
    pub(super) inputs: Inputs,
    pub(super) outputs: Outputs,
}

/// The routes that are marked, in the order of their names. Of several versions of one, the newest.
pub(crate) fn marked(routes: &[ResolvedRoute]) -> Vec<(&str, &ResolvedRoute)> {
    let written = routes.iter().filter(|route| route.is_as_written());
    let all = written.filter_map(|route| Some((route.entry.operation.tool.as_deref()?, route)));
    let all = Vec::from_iter(all);
    let mut newest = all.clone();
    newest.retain(|(name, route)| {
        let mut namesakes = all.iter().filter(|(other, _)| other == name);
        !namesakes.any(|(_, other)| is_newer(&other.entry, &route.entry))
    });
    newest.sort_by_key(|(name, _)| *name);
    newest
}

fn is_newer(newer: &Entry, older: &Entry) -> bool {
    let is_same = |entry: &Entry| entry.source == older.source && entry.method == older.method;
    let comes_after = |entry: &Entry| {
        is_newer(entry, older)
            || is_same(entry) && entry.operation.inheritances == older.operation.inheritances
    };
    is_same(newer) && newer.operation.inheritances > older.operation.inheritances
        || newer.replaced.iter().any(comes_after)
}

impl Tool {
    /// `build` has checked that the route can be one.
    pub(super) fn new(name: &str, route: &ResolvedRoute) -> Self {
        let method = route.method.clone().unwrap_or_default();
        let operation = SingleOperation::of(route, &method);
        let schemes = route.guards().into_iter().flat_map(|guard| guard.schemes);
        let credentials = Vec::from_iter(schemes.map(|scheme| scheme.credential().clone()));
        let (inputs, input_schema) = Inputs::of(&operation, &credentials);
        let has_secret_query =
            (credentials.iter()).any(|each| matches!(each, Credential::Query(_)));
        let (outputs, output_schema) = Outputs::of(&operation, has_secret_query);

        let object = &operation.object;
        let notice = (object["deprecated"] == true).then_some("This tool is deprecated.");
        let paragraphs = [
            object["summary"].as_str(),
            object["description"].as_str(),
            notice,
        ];
        let description = match Vec::from_iter(paragraphs.into_iter().flatten()).join("\n\n") {
            text if text.is_empty() => route.to_string(),
            text => text,
        };
        let annotations = ToolAnnotations::new()
            .read_only(method.is_safe())
            // Only its method could tell that a write adds and no more, and POST does not.
            .destructive(!method.is_safe())
            .idempotent(method.is_idempotent());
        let definition = rmcp::model::Tool::new(name.to_owned(), description, input_schema)
            .with_raw_output_schema(Arc::new(output_schema))
            .with_annotations(annotations);
        Self {
            route: route.clone(),
            definition,
            inputs,
            outputs,
        }
    }

    pub(super) fn method(&self) -> Method {
        self.route.method.clone().unwrap_or_default()
    }
}
