//! The options, and what happens to a request.

use std::sync::Arc;
use std::time::Duration;

use onion::http::header::{ACCESS_CONTROL_REQUEST_METHOD, ORIGIN};
use onion::http::{HeaderName, HeaderValue, Method};
use onion::{
    Description, Flow, HttpService, Middleware, Neighbour, Onion, OnionService, Refusal, Request,
};

use crate::ConfigError;
use crate::origins::{self, Origins};
use crate::policy::{ALWAYS_EXPOSED, Policy};

/// Middleware that lets pages on other origins call what lies behind it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Cors(Arc<Policy>);

impl Cors {
    /// Allows every origin, which suits an API that does not rely on cookies.
    pub fn any() -> Self {
        Self::allowing(Origins::Any)
    }

    /// Allows the listed origins, each written like `https://shop.example`.
    ///
    /// # Errors
    ///
    /// If the list is empty, or an entry could never equal what a browser sends.
    pub fn origins(list: impl IntoIterator<Item: AsRef<str>>) -> Result<Self, ConfigError> {
        let parsed = list.into_iter().map(|text| origins::parse(text.as_ref()));
        let list = parsed.collect::<Result<Vec<_>, _>>()?;
        if list.is_empty() {
            let problem = "the list of origins is empty: name one, or leave Cors out";
            return Err(ConfigError(problem.into()));
        }
        Ok(Self::allowing(Origins::List(list)))
    }

    /// Allows the origins that `accepts` returns true for.
    ///
    /// ```
    /// // The dot keeps `https://not-shop.example` out.
    /// let cors = onion_cors::Cors::matching(|origin| {
    ///     origin.starts_with("https://") && origin.ends_with(".shop.example")
    /// });
    /// ```
    pub fn matching(accepts: impl Fn(&str) -> bool + Send + Sync + 'static) -> Self {
        Self::allowing(Origins::Matching(Arc::new(accepts)))
    }

    fn allowing(origins: Origins) -> Self {
        Self(Arc::new(Policy {
            origins,
            methods: None,
            headers: None,
            exposed: HeaderValue::from_static(ALWAYS_EXPOSED),
            credentials: false,
            max_age: HeaderValue::from_static("600"),
        }))
    }

    /// Grants these methods alone, in upper case. Browsers allow GET, HEAD and POST regardless.
    /// A second call replaces the first.
    ///
    /// # Errors
    ///
    /// If an entry is not the name of a method.
    pub fn allow_methods(
        mut self,
        methods: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Self, ConfigError> {
        let methods = methods
            .into_iter()
            .map(|name| name.as_ref().to_ascii_uppercase());
        Arc::make_mut(&mut self.0).methods = Some(join("allow_methods", methods)?);
        Ok(self)
    }

    /// Grants these request headers alone. A JSON body needs `content-type` among them. A second
    /// call replaces the first.
    ///
    /// # Errors
    ///
    /// If an entry is not the name of a header.
    pub fn allow_headers(
        mut self,
        names: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Self, ConfigError> {
        Arc::make_mut(&mut self.0).headers = Some(join("allow_headers", names)?);
        Ok(self)
    }

    /// Lets scripts read these response headers, beside those that fs-router and its middleware send,
    /// such as `ETag`, `Link` and `Retry-After`. A second call replaces the first.
    ///
    /// # Errors
    ///
    /// If an entry is not the name of a header.
    pub fn expose_headers(
        mut self,
        names: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Self, ConfigError> {
        let mut all = Vec::from_iter(ALWAYS_EXPOSED.split(", ").map(String::from));
        for name in names {
            let name = name.as_ref();
            if !all.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                all.push(name.into());
            }
        }
        Arc::make_mut(&mut self.0).exposed = join("expose_headers", all)?;
        Ok(self)
    }

    /// Lets browsers send cookies and other stored credentials.
    ///
    /// # Errors
    ///
    /// On [`Cors::any`], where it would let every site act as the signed-in user.
    pub fn allow_credentials(mut self) -> Result<Self, ConfigError> {
        if self.0.origins.is_any() {
            let problem = "credentials from any origin would let every site act as your users: \
                           list the origins with Cors::origins";
            return Err(ConfigError(problem.into()));
        }
        Arc::make_mut(&mut self.0).credentials = true;
        Ok(self)
    }

    /// Sets how long a browser may remember a preflight, in whole seconds.
    pub fn max_age(mut self, max_age: Duration) -> Self {
        Arc::make_mut(&mut self.0).max_age = max_age.as_secs().into();
        self
    }
}

/// Names of methods or headers, which share a syntax, as one header value.
fn join(
    option: &str,
    names: impl IntoIterator<Item: AsRef<str>>,
) -> Result<HeaderValue, ConfigError> {
    let mut list = Vec::new();
    for name in names {
        let name = name.as_ref();
        if name == "*" || HeaderName::try_from(name).is_err() {
            return Err(ConfigError(format!(
                "{option} cannot take {name:?}: give one name an entry, and no wildcard"
            )));
        }
        list.push(name.to_owned());
    }
    HeaderValue::try_from(list.join(", "))
        .map_err(|error| ConfigError(format!("{option}: {error}")))
}

impl Middleware for Cors {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        let headers = request.headers();
        let origin = headers.get(ORIGIN);
        if request.method() == Method::OPTIONS
            && origin.is_some()
            && headers.contains_key(ACCESS_CONTROL_REQUEST_METHOD)
        {
            return self.0.preflight(headers).map(Flow::respond);
        }

        let granted = self.0.origins.grant(origin);
        let policy = Arc::clone(&self.0);
        Ok(Flow::after(move |mut response| {
            policy.mark(granted, response.headers_mut());
            response
        }))
    }

    /// Lists no refusal: only a preflight can be refused, and that is not an operation of the API.
    fn describe(&self) -> Description {
        let mut description = Description::new("cors");
        if !self.0.origins.is_any() {
            let origins = self.0.origins.clone();
            description.contract_mut().names_origin = Some(Arc::new(move |origin| {
                origins.grant(Some(origin)).is_some()
            }));
        }
        description.outside_of(
            Neighbour::AnyThatRefuses,
            "a page on another origin cannot read a refusal, and its preflight may get one",
        )
    }
}

impl<S: HttpService> tower::Layer<S> for Cors {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}
