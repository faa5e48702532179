//! The options, and what happens to a request.

use std::sync::Arc;

use onion::{Description, Flow, HttpService, Middleware, Onion, OnionService, Refusal, Request};

use crate::content_types::ContentTypes;
use crate::response::Rules;
use crate::{ConfigError, Encoding, Level};

/// Middleware that compresses responses.
#[derive(Clone, Debug)]
#[must_use]
pub struct Compression(Arc<Rules>);

impl Compression {
    /// Offers every encoding whose cargo feature is on.
    pub fn new() -> Self {
        let mut encodings = Encoding::ALL.to_vec();
        encodings.retain(|encoding| encoding.starter().is_some());
        Self(Arc::new(Rules {
            encodings,
            level: Level::Balanced,
            min_size: 1024,
            content_types: ContentTypes::default(),
        }))
    }

    /// Offers these encodings alone. The first wins among those that a client ranks equally.
    ///
    /// # Errors
    ///
    /// If the list is empty, or the cargo feature of an entry is off.
    pub fn encodings(
        mut self,
        encodings: impl IntoIterator<Item = Encoding>,
    ) -> Result<Self, ConfigError> {
        let encodings = Vec::from_iter(encodings);
        if encodings.is_empty() {
            let problem = "the list of encodings is empty: name one, or leave Compression out";
            return Err(ConfigError(problem.into()));
        }
        if let Some(missing) = encodings
            .iter()
            .find(|encoding| encoding.starter().is_none())
        {
            let feature = format!("{missing:?}").to_ascii_lowercase();
            return Err(ConfigError(format!(
                "{missing:?} is not compiled in: \
                 turn on the feature {feature} of tower-onion-compression"
            )));
        }
        Arc::make_mut(&mut self.0).encodings = encodings;
        Ok(self)
    }

    /// Trades speed against size.
    pub fn level(mut self, level: Level) -> Self {
        Arc::make_mut(&mut self.0).level = level;
        self
    }

    /// Leaves a body alone if it is known to be shorter than `bytes`.
    pub fn min_size(mut self, bytes: usize) -> Self {
        Arc::make_mut(&mut self.0).min_size = bytes;
        self
    }

    /// Compresses a content type, written like `application/x-protobuf` or `model/*`. A later rule
    /// beats an earlier one.
    ///
    /// # Errors
    ///
    /// If `pattern` has neither form, or is `text/event-stream`.
    pub fn include_type(mut self, pattern: &str) -> Result<Self, ConfigError> {
        Arc::make_mut(&mut self.0)
            .content_types
            .add(pattern, true)?;
        Ok(self)
    }

    /// Leaves a content type alone. The opposite of [`Compression::include_type`].
    ///
    /// # Errors
    ///
    /// If `pattern` is neither `type/subtype` nor `type/*`.
    pub fn exclude_type(mut self, pattern: &str) -> Result<Self, ConfigError> {
        Arc::make_mut(&mut self.0)
            .content_types
            .add(pattern, false)?;
        Ok(self)
    }
}

impl Default for Compression {
    fn default() -> Self {
        Self::new()
    }
}

impl Middleware for Compression {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        let asked = self.0.read(request);
        let rules = Arc::clone(&self.0);
        Ok(Flow::after(move |response| rules.apply(asked, response)))
    }

    fn describe(&self) -> Description {
        Description::new("compression")
    }
}

impl<S: HttpService> tower::Layer<S> for Compression {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}
