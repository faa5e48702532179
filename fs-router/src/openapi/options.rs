//! The builder's options for the document.

use std::sync::Arc;

use onion::{IntoMiddleware, Onion, Renderer, Stack};
use schemars::JsonSchema;

use super::{Document, routes};
use crate::describe::SchemaOf;
use crate::manifest::Entry;
use crate::router::Level;
use crate::{Builder, Manifest};

/// The version of the OpenAPI specification that the document follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenApiVersion {
    /// 3.0.3, which most tools read.
    #[default]
    V3_0,
    /// 3.1.0, whose schemas are plain JSON Schema.
    V3_1,
}

pub(crate) struct Options {
    pub(super) title: String,
    pub(super) description: Option<String>,
    pub(super) version: String,
    pub(super) servers: Vec<String>,
    pub(super) openapi_version: OpenApiVersion,
    pub(super) refusal_schema: Option<SchemaOf>,
    pub(super) openapi_path: Option<String>,
    #[cfg(feature = "swagger-ui")]
    pub(super) docs_path: Option<String>,
    guards: Vec<Arc<Level>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            title: "API".into(),
            description: None,
            version: "0.1.0".into(),
            servers: Vec::new(),
            openapi_version: OpenApiVersion::default(),
            refusal_schema: None,
            openapi_path: Some("/openapi.json".into()),
            #[cfg(feature = "swagger-ui")]
            docs_path: Some("/docs".into()),
            guards: Vec::new(),
        }
    }
}

impl Options {
    /// The document of `entries`, and the routes that serve it.
    pub(crate) fn build(
        self,
        entries: &[Entry],
        renderer: Option<Renderer>,
    ) -> (Arc<Document>, Manifest) {
        let document = Arc::new(Document::new(self, entries, renderer));
        let mut manifest = routes::manifest(&document);
        manifest.mistakes.extend(document.mistakes());
        for entry in &mut manifest.entries {
            entry.scope.levels.clone_from(&document.options.guards);
        }
        (document, manifest)
    }
}

/// The OpenAPI document and its page.
impl Builder {
    /// The document's title: `API`.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.docs.title = title.into();
        self
    }

    /// The document's description, in Markdown.
    pub fn description(mut self, description: impl Into<String>) -> Self {
        self.docs.description = Some(description.into());
        self
    }

    /// The version of your API: `0.1.0`.
    pub fn version(mut self, version: impl Into<String>) -> Self {
        self.docs.version = version.into();
        self
    }

    /// Adds a URL at which the router's root is reached. With none, the served document points to
    /// wherever it was fetched from.
    pub fn server_url(mut self, url: impl Into<String>) -> Self {
        self.docs.servers.push(url.into());
        self
    }

    /// The version of the specification to follow: 3.0.3.
    pub fn openapi_version(mut self, version: OpenApiVersion) -> Self {
        self.docs.openapi_version = version;
        self
    }

    /// Where the document is served: `/openapi.json`. `None` turns it off, and its page with it.
    pub fn openapi_path<'a>(mut self, path: impl Into<Option<&'a str>>) -> Self {
        self.docs.openapi_path = path.into().map(str::to_owned);
        self
    }

    /// Where Swagger UI is served: `/docs`. `None` turns it off.
    #[cfg(feature = "swagger-ui")]
    pub fn docs_path<'a>(mut self, path: impl Into<Option<&'a str>>) -> Self {
        self.docs.docs_path = path.into().map(str::to_owned);
        self
    }

    /// Adds middleware in front of the document and its page alone.
    pub fn docs_middleware<Kind>(mut self, middleware: impl IntoMiddleware<Kind>) -> Self {
        let onion = Onion::new().with(middleware).seal();
        self.docs.guards.push(Level::new(None, &onion));
        self
    }

    /// The type of the body that the [`refusals`](Self::refusals) hook writes. Without it, the
    /// document promises no shape for them.
    pub fn refusal_schema<T: JsonSchema + 'static>(mut self) -> Self {
        self.docs.refusal_schema = Some(SchemaOf::new::<T>());
        self
    }
}
