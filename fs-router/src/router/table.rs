//! All endpoints of a router, and which of them a request gets.

use std::future::ready;
use std::sync::Arc;

use http::header::{ACCEPT, VARY};
use http::{HeaderValue, StatusCode, Uri};
use onion::{Refusal, Request};

use super::policy::Policy;
use super::resource::{Endpoints, Resource};
use crate::endpoint::{Copies, Endpoint, EndpointId, Level, Responder, Url};
use crate::limits;
use crate::manifest::{Entry, Role};
use crate::matcher::{Malformed, RequestPath, Segment, Trie, link};

pub(super) struct Table {
    endpoints: Copies,
    resources: Trie<Resource>,
    /// What `resources` finds for each route that has no parameter, in its usual spelling.
    shortcuts: foldhash::HashMap<Box<str>, Resource>,
    #[cfg(feature = "pages")]
    not_found_pages: Trie<EndpointId>,
    miss: EndpointId,
    not_found: EndpointId,
    malformed: EndpointId,
    form: UriForm,
}

/// What a [`Table`] is made of.
pub(super) struct Plan {
    /// With their full URLs, and the global middleware among their levels.
    pub(super) entries: Vec<Entry>,
    pub(super) global: Vec<Arc<Level>>,
    /// The URLs at which a miss is the API's, and never a page's.
    pub(super) fences: Vec<Vec<Segment>>,
    pub(super) fallback: Option<Responder>,
    pub(super) strict_slash: bool,
    pub(super) policy: Policy,
    pub(super) endpoints: Endpoints,
}

impl Plan {
    pub(super) fn has_not_found_page(&self) -> bool {
        self.entries.iter().any(|own| own.role == Role::NotFound)
    }
}

impl Table {
    pub(super) fn new(plan: &Plan) -> Self {
        let endpoints = &plan.endpoints;
        let form = UriForm {
            longest: endpoints.settings.limits.uri,
            strict_slash: plan.strict_slash,
        };
        let unrouted = |responder| endpoints.make(&plan.global, responder, Url::default());
        let has_page = plan.has_not_found_page();
        let refuse = Responder::constant(move || {
            let refusal = Refusal::not_found("No route matches this URL");
            match has_page {
                true => refusal.with_header(VARY, HeaderValue::from_name(ACCEPT)),
                false => refusal,
            }
        });
        let miss = unrouted(plan.fallback.clone().unwrap_or(refuse.clone()));
        let malformed = unrouted(Responder::from_fn(move |request| {
            let refusal = form.check(request.uri()).err();
            ready(refusal.unwrap_or_else(|| Refusal::bad_request("The URL is malformed")))
        }));

        let mut by_url = Trie::<Vec<&Entry>>::default();
        #[cfg(feature = "pages")]
        let mut not_found_pages = Trie::default();
        for entry in &plan.entries {
            #[cfg(feature = "pages")]
            if entry.role == Role::NotFound {
                let levels = entry.scope.levels.iter();
                let levels = levels.filter(|level| level.covers(Some(&http::Method::GET)));
                let page = endpoints.make(levels, entry.responder.clone(), entry.scope.url(None));
                let url = crate::matcher::all_below(&entry.scope.segments);
                *not_found_pages.slot(&url) = Some(page);
                continue;
            }
            let slot = by_url.slot(&entry.scope.segments);
            slot.get_or_insert_default().push(entry);
        }
        let mut resources =
            by_url.map(&mut |entries| Resource::new(&entries, &plan.policy, endpoints));
        for fence in &plan.fences {
            let slot = resources.slot(fence);
            slot.get_or_insert_with(|| Resource::uniform(miss));
        }
        let urls = plan.entries.iter().map(|entry| &entry.scope.segments);
        let shortcuts = urls.filter(|url| url.iter().all(Segment::is_static));
        let shortcuts = shortcuts.filter_map(|url| {
            let path = link(url, &[""; 0]);
            let found = resources.find(RequestPath::new(&path, form.strict_slash).ok()?)?;
            Some((path.into(), found.clone()))
        });
        let not_found = unrouted(refuse);
        Self {
            endpoints: Copies::of(endpoints.made.take()),
            shortcuts: shortcuts.collect(),
            resources,
            #[cfg(feature = "pages")]
            not_found_pages,
            miss,
            not_found,
            malformed,
            form,
        }
    }

    #[inline]
    pub(super) fn endpoint(&self, request: &Request) -> &Arc<Endpoint> {
        self.endpoints.get(self.find(request))
    }

    /// The 404, even where a fallback answers each miss.
    pub(super) fn not_found(&self) -> &Arc<Endpoint> {
        self.endpoints.get(self.not_found)
    }

    #[inline]
    fn find(&self, request: &Request) -> EndpointId {
        let uri = request.uri();
        if !self.form.is_too_long(uri)
            && let Some(resource) = self.shortcuts.get(uri.path())
        {
            return resource.endpoint(request);
        }
        let Ok(path) = self.form.check(uri) else {
            return self.malformed;
        };
        if let Some(resource) = self.resources.find(path) {
            return resource.endpoint(request);
        }
        #[cfg(feature = "pages")]
        if matches!(*request.method(), http::Method::GET | http::Method::HEAD)
            && let Some(page) = self.not_found_pages.find(path)
            && crate::files::wants_html(request.headers())
        {
            return *page;
        }
        self.miss
    }
}

#[derive(Clone, Copy)]
struct UriForm {
    longest: usize,
    strict_slash: bool,
}

impl UriForm {
    #[inline]
    fn is_too_long(self, uri: &Uri) -> bool {
        let both = uri.path_and_query();
        both.is_some_and(|both| both.as_str().len() > self.longest)
    }

    #[inline(always)]
    fn check(self, uri: &Uri) -> Result<RequestPath<'_>, Refusal> {
        if self.is_too_long(uri) {
            let limit = limits::size(self.longest as u64);
            let message = format!("The path and query are longer than the limit of {limit}");
            return Err(Refusal::new(StatusCode::URI_TOO_LONG, message));
        }
        RequestPath::new(uri.path(), self.strict_slash).map_err(refuse_path)
    }
}

#[cold]
fn refuse_path(cause: Malformed) -> Refusal {
    Refusal::bad_request(cause.to_string()).with_code("malformed_path")
}
