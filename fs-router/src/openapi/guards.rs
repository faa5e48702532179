//! The credentials that each middleware and handler asks for.

use onion::{Credential, Description, SecurityScheme};
use serde_json::Value;

use crate::describe::Guard;

impl Guard {
    fn new(schemes: &[SecurityScheme], is_optional: bool) -> Self {
        let schemes = schemes.to_vec();
        Self {
            schemes,
            is_optional,
        }
    }

    fn require(&mut self, scopes: &[String]) {
        self.is_optional = false;
        for scheme in &mut self.schemes {
            *scheme = scheme
                .clone()
                .with_scopes([scheme.scopes(), scopes].concat());
        }
    }
}

/// One for each of `middleware`, with what those further in require of its credentials.
pub(super) fn of(middleware: &[&Description]) -> Vec<Guard> {
    let mut guards: Vec<Guard> = Vec::new();
    for (depth, own) in middleware.iter().enumerate() {
        if let Some(scopes) = own.required_scopes()
            && let Some(checker) = checker_for(own, &middleware[..depth])
        {
            guards[checker].require(scopes);
        }
        guards.push(Guard::new(
            own.security_schemes(),
            own.is_security_optional(),
        ));
    }
    guards
}

/// Which of `outer` checks the credentials that `inner` requires. One that provides what `inner`
/// needs comes before a nearer one: a token's scopes are not those of an API key in between.
fn checker_for(inner: &Description, outer: &[&Description]) -> Option<usize> {
    let has_scheme = |outer: &&Description| !outer.security_schemes().is_empty();
    let provides = |outer: &&Description| {
        let mut needed = inner.contract().needed.iter();
        has_scheme(outer) && needed.any(|value| outer.contract().provided.contains(value))
    };
    let provider = outer.iter().rposition(provides);
    provider.or_else(|| outer.iter().rposition(has_scheme))
}

pub(super) fn is_authorization(parameter: &Value) -> bool {
    let name = parameter["name"].as_str().unwrap_or_default();
    parameter["in"] == "header" && name.eq_ignore_ascii_case("authorization")
}

fn uses_authorization(scheme: &SecurityScheme) -> bool {
    match scheme.credential() {
        Credential::Bearer
        | Credential::Basic
        | Credential::OpenIdConnect(_)
        | Credential::OAuth2 { .. } => true,
        Credential::Header(name) => name.eq_ignore_ascii_case("authorization"),
        _ => false,
    }
}

/// A request has one such header, so a guard that already describes it gets no second scheme.
pub(super) fn add_authorization(guards: &mut Vec<Guard>, parameter: &Value) {
    let is_required = parameter["required"] == true;
    let describes_it = |guard: &&mut Guard| guard.schemes.iter().any(uses_authorization);
    match guards.iter_mut().rfind(describes_it) {
        Some(guard) if is_required => {
            guard.schemes.retain(uses_authorization);
            guard.is_optional = false;
        }
        Some(_) => {}
        None => {
            let credential = Credential::Header("Authorization".into());
            let mut scheme = SecurityScheme::new("authorization", credential);
            if let Some(description) = parameter["description"].as_str() {
                scheme = scheme.with_description(description);
            }
            guards.push(Guard::new(&[scheme], !is_required));
        }
    }
}
