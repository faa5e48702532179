//! The document as a whole.

use std::sync::OnceLock;

use foldhash::HashSet;
use http::Method;
use onion::{Description, Renderer};
use serde_json::{Map, Value, json};

use super::components::Components;
use super::documented::DocumentedRoute;
use super::members::{first_free, put};
use super::merge::Merger;
use super::refusals::RefusalShapes;
use super::responses::responses;
use super::security::Security;
use super::{OpenApiVersion, Options, dialect, inputs, paths};
use crate::endpoint::Settings;
use crate::manifest::Entry;

/// The methods that OpenAPI has a place for, in the order that a document lists them.
const METHODS: [Method; 8] = [
    Method::GET,
    Method::POST,
    Method::PUT,
    Method::PATCH,
    Method::DELETE,
    Method::HEAD,
    Method::OPTIONS,
    Method::TRACE,
];

/// Those that an `any` handler is listed under.
const ANY: usize = 5;

pub(crate) struct Document {
    pub(super) options: Options,
    routes: Vec<DocumentedRoute>,
    renderer: Option<Renderer>,
    pub(super) public_prefix: Option<String>,
    /// With the clashes of the documents that are merged into it.
    value: OnceLock<(Value, Vec<String>)>,
}

impl Document {
    pub(super) fn new(options: Options, entries: &[Entry], settings: &Settings) -> Self {
        let routes = entries.iter().map(|entry| DocumentedRoute {
            segments: entry.scope.segments.clone(),
            method: entry.method.clone(),
            levels: entry.scope.levels.clone(),
            operation: entry.operation.clone(),
            source: entry.source.clone(),
        });
        Self {
            options,
            routes: routes.collect(),
            renderer: settings.renderer.clone(),
            public_prefix: Some(settings.public_prefix.clone()).filter(|own| !own.is_empty()),
            value: OnceLock::new(),
        }
    }

    fn visible(&self) -> impl Iterator<Item = &DocumentedRoute> {
        self.routes.iter().filter(|route| !route.operation.hidden)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.visible().next().is_none() && self.options.merged.is_empty()
    }

    pub(super) fn mistakes(&self) -> Vec<String> {
        let mut owners = foldhash::HashMap::default();
        let mistakes = self.visible().filter_map(|route| {
            let id = route.operation.id.as_ref()?;
            let (first, second) = (owners.insert(id, &route.source)?, &route.source);
            Some(format!(
                "{first} and {second} both set the operation id {id}: change one"
            ))
        });
        let clashes = match self.options.merged.is_empty() {
            true => &[][..],
            false => &self.value.get_or_init(|| self.write()).1,
        };
        mistakes.chain(clashes.iter().cloned()).collect()
    }

    pub(crate) fn value(&self) -> &Value {
        &self.value.get_or_init(|| self.write()).0
    }

    /// This is how `fs-router openapi` gets the document out of an app that it knows nothing of.
    #[cfg(debug_assertions)]
    pub(crate) fn export_if_asked(&self) -> Result<(), String> {
        let Some(path) = std::env::var_os("FS_ROUTER_OPENAPI") else {
            return Ok(());
        };
        match std::fs::write(&path, format!("{:#}\n", self.value())) {
            Ok(()) => std::process::exit(0),
            Err(error) => Err(format!(
                "FS_ROUTER_OPENAPI: cannot write {}: {error}",
                path.display()
            )),
        }
    }

    fn write(&self) -> (Value, Vec<String>) {
        let options = &self.options;
        let mut writer = Writer {
            components: Components::new(),
            security: Security::default(),
            refusals: RefusalShapes::new(self.renderer.clone(), options.refusal_schema),
            ids: self
                .visible()
                .filter_map(|route| route.operation.id.clone())
                .collect(),
        };
        let (mut paths, mut merger) = (Map::new(), Merger::default());
        for (template, routes) in paths::group(&self.routes) {
            let mut item = Map::new();
            for (index, method) in METHODS.iter().enumerate() {
                let with = |method| routes.iter().find(|route| route.method.as_ref() == method);
                let route = with(Some(method)).or(with(None).filter(|_| index < ANY));
                if let Some(route) = route.filter(|route| !route.operation.hidden) {
                    let operation = writer.operation(route, method, &template);
                    let method = method.as_str().to_lowercase();
                    if !options.merged.is_empty() {
                        merger.claim(&template.text, &method, &operation, &route.source);
                    }
                    item.insert(method, operation);
                }
            }
            if !item.is_empty() {
                paths.insert(template.text, item.into());
            }
        }

        let mut document = json!({ "openapi": "3.1.0", "info": { "title": options.title() } });
        put(
            &mut document["info"],
            "description",
            json!(options.description),
        );
        document["info"]["version"] = json!(options.version());
        let prefix = self
            .public_prefix
            .iter()
            .filter(|_| options.servers.is_empty());
        let servers = options
            .servers
            .iter()
            .chain(prefix)
            .map(|url| json!({ "url": url }));
        put(&mut document, "servers", servers.collect());
        document["paths"] = paths.into();

        let mut components = json!({});
        put(
            &mut components,
            "schemas",
            writer.components.finish(&mut document["paths"]).into(),
        );
        put(
            &mut components,
            "securitySchemes",
            writer.security.finish().into(),
        );
        put(&mut document, "components", components);
        if options.dialect() == OpenApiVersion::V3_0 {
            dialect::lower(&mut document);
        }
        for other in &options.merged {
            merger.merge(&mut document, other);
        }
        (document, merger.mistakes)
    }
}

struct Writer {
    components: Components,
    security: Security,
    refusals: RefusalShapes,
    ids: HashSet<String>,
}

impl Writer {
    fn operation(
        &mut self,
        route: &DocumentedRoute,
        method: &Method,
        template: &paths::Template,
    ) -> Value {
        let mut operation = route.operation.clone();
        let mut middleware = Vec::<&Description>::new();
        for level in route
            .levels
            .iter()
            .filter(|level| level.covers(Some(method)))
        {
            operation.include(&level.operation);
            middleware.extend(&level.descriptions);
        }
        let operation = &operation;

        let mut object = json!({});
        put(&mut object, "tags", json!(operation.tags));
        put(&mut object, "summary", json!(operation.summary));
        put(&mut object, "description", json!(operation.description));
        object["operationId"] = self.id(route, method).into();
        put(&mut object, "deprecated", operation.deprecated.into());
        let mut parameters = inputs::parameters(operation, template, &mut self.components);
        let security = self
            .security
            .requirements(operation, &middleware, &mut parameters);
        put(&mut object, "parameters", parameters.into());
        // Tools refuse a body on these, and an `any` handler may well read one.
        if !matches!(*method, Method::GET | Method::HEAD) {
            put(
                &mut object,
                "requestBody",
                inputs::body(operation, &mut self.components),
            );
        }
        object["responses"] =
            responses(operation, &middleware, &self.refusals, &mut self.components);
        // An empty list says that the operation is open on purpose.
        if !security.is_empty() || middleware.iter().any(|own| own.contract().is_public) {
            object["security"] = security.into();
        }
        // These need not show anywhere else, and `fs-router openapi --against` has to miss one.
        let is_check =
            |own: &&&Description| own.contract().is_check || own.required_scopes().is_some();
        if let count @ 1.. = middleware.iter().filter(is_check).count() {
            object["x-checks"] = count.into();
        }
        for amend in &operation.amendments {
            amend(&mut object);
        }
        object
    }

    fn id(&mut self, route: &DocumentedRoute, method: &Method) -> String {
        let method = method.as_str().to_lowercase();
        let id = match (&route.operation.id, route.operation.id_stem.as_str()) {
            (Some(id), _) if route.method.is_some() => return id.clone(),
            (Some(id), _) => format!("{id}_{method}"),
            (None, "") => method + "Root",
            (None, stem) => method + stem,
        };
        first_free(&id, |id| self.ids.insert(id.to_owned()))
    }
}
