//! Whether a caller has the credentials and the scopes for a tool.
//!
//! Only a guard knows that. So each tool has a second endpoint with its guards, the middleware that
//! those depend on, and no handler. Rate limits and all other checks are left to the call.

use std::sync::Arc;

use http::header::{AUTHORIZATION, COOKIE, WWW_AUTHENTICATE};
use http::request::Parts;
use http::{Method, StatusCode};
use onion::__private::{Alone, Subject};
use onion::{Credential, Refusal, Response, RoutePattern};

use crate::describe::Guard;
use crate::dispatch::{Endpoint, GroupSteps, Responder, Settings};
use crate::matcher::{parameters, pattern};
use crate::resolved::{Need, ResolvedMiddleware, ResolvedRoute};

/// What the endpoint answers once its guards are passed. As an error, it has nothing committed.
const PASSED: StatusCode = StatusCode::CONFLICT;

pub(super) struct Admission {
    /// `None` if there is nothing to run.
    pub(super) endpoint: Option<Arc<Endpoint>>,
    /// Tools that agree in this get one verdict: the method, and the addresses of the middleware.
    pub(super) key: Option<(Option<Method>, Vec<usize>)>,
    guards: Vec<Guard>,
    /// Whether something runs that may judge the made-up values of path parameters.
    sees_arguments: bool,
    /// Whether a guard is described, and cannot be run by itself.
    is_partial: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Admitted,
    /// The credentials are missing or not valid.
    Unknown,
    Forbidden,
    /// A guard cannot say now, as when it has no keys.
    Unavailable,
}

impl Admission {
    /// It leaves out the builder's middleware, which the message itself has passed.
    pub(super) fn of(route: &ResolvedRoute, settings: &Arc<Settings>) -> Self {
        let entry = &*route.entry;
        let reads_cookie = |guards: &[Guard]| {
            let mut schemes = guards.iter().flat_map(|guard| &guard.schemes);
            schemes.any(|scheme| matches!(scheme.credential(), Credential::Cookie(_)))
        };
        let extractors =
            (entry.responder.left_out.clone()).filter(|_| !entry.operation.guards.is_empty());
        let mut needs = match extractors {
            Some(_) => Need::all(entry.arguments.iter().copied(), &entry.operation.needs),
            None => Vec::new(),
        };
        let has_parameters = |depth: usize| parameters(&route.url()[..depth]).next().is_some();
        let mut sees_arguments = extractors.is_some() && has_parameters(route.url().len());
        // A guard's session comes from a tower layer, and neither says so.
        let mut needs_layers = reads_cookie(&entry.operation.guards);
        let has_cookie_guard = reads_cookie(&route.guards());

        let (mut kept, mut addresses, mut is_partial) = (Vec::new(), Vec::new(), false);
        let groups = route.middleware.groups().rev();
        for group in groups.filter(|group| group.origin.depth.is_some()) {
            let depth = group.depth(entry.scope.prefix).min(route.url().len());
            for member in group.members.iter().rev() {
                let alone = member.contracts().find_map(Alone::of);
                let is_needed = member.is_guard()
                    || needs.iter().any(|need| need.is_met_by(&member.provided))
                    || needs_layers && is_opaque(member) && is_tower_layer(member, alone);
                match alone.filter(|_| is_needed) {
                    Some(alone) => kept.push((GroupSteps::new(alone.onion()).0, depth)),
                    None => {
                        is_partial |= is_needed;
                        continue;
                    }
                }
                addresses.push(std::ptr::from_ref(member).addr());
                needs.extend(&member.needs);
                needs_layers |= has_cookie_guard && member.is_guard() && is_opaque(member);
                let is_demand =
                    (member.descriptions.iter()).any(|each| each.required_scopes().is_some());
                sees_arguments |= has_parameters(depth) && !is_demand;
            }
        }

        let key = (extractors.is_none() && !sees_arguments && !is_partial)
            .then(|| (route.method.clone(), addresses));
        let endpoint = (extractors.is_some() || !kept.is_empty()).then(|| {
            let responder =
                extractors.map_or(Responder::constant(|| PASSED), |handler| Responder {
                    handler,
                    unseen: None,
                    ..entry.responder.clone()
                });
            let url = entry
                .scope
                .url(Some(RoutePattern::new(&pattern(route.url()))));
            let steps = kept.iter().rev().map(|(steps, depth)| (steps, *depth));
            Arc::new(Endpoint::new(steps, responder, url, settings))
        });
        Self {
            endpoint,
            key,
            guards: route.guards(),
            sees_arguments,
            is_partial,
        }
    }

    /// `response` is that of its endpoint, to the sender of `message`.
    pub(super) fn verdict(&self, response: Option<&Response>, message: &Parts) -> Verdict {
        let is_challenge =
            || response.is_some_and(|each| each.headers().contains_key(WWW_AUTHENTICATE));
        match response.map_or(PASSED, refused_with) {
            PASSED if !self.is_partial => Verdict::Admitted,
            StatusCode::UNAUTHORIZED => Verdict::Unknown,
            StatusCode::FORBIDDEN | StatusCode::NOT_FOUND
                if !self.sees_arguments || is_challenge() =>
            {
                Verdict::Forbidden
            }
            StatusCode::SERVICE_UNAVAILABLE | StatusCode::TOO_MANY_REQUESTS => Verdict::Unavailable,
            _ if (self.guards.iter()).all(|guard| guard.is_optional || is_sent(guard, message)) => {
                Verdict::Admitted
            }
            _ => Verdict::Forbidden,
        }
    }

    /// Whether `message` has credentials for one of the guards, be they valid or not.
    pub(super) fn is_attempted(&self, message: &Parts) -> bool {
        self.guards.iter().any(|guard| is_sent(guard, message))
    }
}

/// The status before any hook has changed it.
pub(super) fn refused_with(response: &Response) -> StatusCode {
    (response.extensions().get()).map_or(response.status(), Refusal::status)
}

fn is_opaque(member: &ResolvedMiddleware) -> bool {
    member
        .contracts()
        .any(|each| each.subject == Subject::Opaque)
}

fn is_tower_layer(member: &ResolvedMiddleware, alone: Option<&Alone>) -> bool {
    alone.is_some_and(Alone::is_layer) && member.contracts().all(|each| each.function.is_none())
}

fn is_sent(guard: &Guard, message: &Parts) -> bool {
    let headers = &message.headers;
    guard
        .schemes
        .iter()
        .any(|scheme| match scheme.credential() {
            Credential::Header(name) => headers.contains_key(name),
            Credential::Query(name) => {
                let query = message.uri.query().unwrap_or_default();
                form_urlencoded::parse(query.as_bytes()).any(|(key, _)| key == *name)
            }
            Credential::Cookie(name) => headers.get_all(COOKIE).iter().any(|line| {
                let pairs = line.as_bytes().split(|byte| *byte == b';');
                let mut rests =
                    pairs.filter_map(|pair| pair.trim_ascii().strip_prefix(name.as_bytes()));
                rests.any(|rest| rest.starts_with(b"="))
            }),
            _ => headers.contains_key(AUTHORIZATION),
        })
}
