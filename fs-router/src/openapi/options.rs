//! What an app says about its document.

use std::sync::Arc;

use serde_json::Value;

use crate::describe::SchemaOf;
use crate::matcher::Segment;
use crate::resolved::MiddlewareGroup;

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
    pub(crate) title: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) version: Option<String>,
    pub(crate) servers: Vec<String>,
    pub(crate) openapi_version: Option<OpenApiVersion>,
    /// The documents to merge, or why they are not JSON.
    pub(crate) merged: Vec<serde_json::Result<Value>>,
    pub(crate) refusal_schema: Option<SchemaOf>,
    pub(crate) openapi_path: Option<String>,
    #[cfg(feature = "__swagger-ui")]
    pub(crate) docs_path: Option<String>,
    pub(crate) guards: Vec<Arc<MiddlewareGroup>>,
    /// Each whose document is served, with its folder and its guard.
    pub(crate) audiences: Vec<(String, String, Vec<Arc<MiddlewareGroup>>)>,
    pub(crate) has_stable_names: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            title: None,
            description: None,
            version: None,
            servers: Vec::new(),
            openapi_version: None,
            merged: Vec::new(),
            refusal_schema: None,
            openapi_path: Some("/openapi.json".into()),
            #[cfg(feature = "__swagger-ui")]
            docs_path: Some("/docs".into()),
            guards: Vec::new(),
            audiences: Vec::new(),
            has_stable_names: false,
        }
    }
}

impl Options {
    /// What the ids of a tree's operations hold of its prefix. Were it left out while the tree is
    /// the only one, a second tree would rename them.
    pub(crate) fn part_of_ids<'a>(&self, prefix: &'a [Segment]) -> &'a [Segment] {
        match prefix {
            _ if !self.has_stable_names => &[],
            [Segment::Static(first), rest @ ..] if first == "api" => rest,
            all => all,
        }
    }

    pub(crate) fn title(&self) -> &str {
        self.info("title", &self.title).unwrap_or("API")
    }

    pub(crate) fn version(&self) -> &str {
        self.info("version", &self.version).unwrap_or("0.1.0")
    }

    /// What the app has set, or else what a merged document says.
    fn info<'a>(&'a self, member: &str, chosen: &'a Option<String>) -> Option<&'a str> {
        let mut merged = self.merged.iter().flatten();
        (chosen.as_deref()).or_else(|| merged.find_map(|other| other["info"][member].as_str()))
    }

    /// Unless the app has chosen, one that has room for all that is merged.
    pub(super) fn dialect(&self) -> OpenApiVersion {
        let mut merged = self.merged.iter().flatten().map(OpenApiVersion::of);
        let newest = merged.find(|version| *version == Some(OpenApiVersion::V3_1));
        self.openapi_version
            .or(newest.flatten())
            .unwrap_or_default()
    }
}

impl OpenApiVersion {
    pub(super) fn of(document: &Value) -> Option<Self> {
        match document["openapi"].as_str()?.get(..4)? {
            "3.0." => Some(Self::V3_0),
            "3.1." => Some(Self::V3_1),
            _ => None,
        }
    }
}
