//! One operation, outside any document.

use http::Method;
use serde_json::{Map, Value};

use super::paths::Template;
use super::refusals::RefusalShapes;
use super::writer::Writer;
use crate::resolved::ResolvedRoute;

pub(crate) struct SingleOperation {
    /// The Operation Object, in OpenAPI 3.1.
    pub(crate) object: Value,
    /// All that it refers to, by their names among the components.
    pub(crate) schemas: Map<String, Value>,
    /// The name of each path parameter, from left to right.
    pub(crate) path: Vec<String>,
}

impl SingleOperation {
    pub(crate) fn of(route: &ResolvedRoute, method: &Method) -> Self {
        let template = Template::new(route.url(), 0);
        let mut writer = Writer::new(RefusalShapes::new(None, None), std::iter::empty(), false);
        let mut object = writer.operation(route, method, &template);
        let (mut components, _) = writer.finish(&mut object);
        Self {
            object,
            schemas: serde_json::from_value(components["schemas"].take()).unwrap_or_default(),
            path: Vec::from_iter(template.parameters.into_iter().map(|each| each.name)),
        }
    }
}
