//! The scopes and roles that a token grants.

use serde::Deserialize;
use serde_json::Value;

/// Issuers disagree on the name of this claim, and on whether it is a list.
#[derive(Deserialize)]
struct Scopes {
    #[serde(default)]
    scope: Value,
    #[serde(default)]
    scp: Value,
}

/// The names that lead from the top of the claims to one that may be nested.
pub(crate) type ClaimPath = Vec<String>;

/// Whether `text` could be granted, and can stand in a challenge.
pub(crate) fn is_scope(text: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_graphic() && !b"\"\\".contains(&byte);
    !text.is_empty() && text.bytes().all(is_allowed)
}

pub(crate) fn has_all_scopes(payload: &[u8], required: &[String]) -> bool {
    serde_json::from_slice(payload).is_ok_and(|Scopes { scope, scp }| {
        required.iter().all(|required| {
            let texts = texts(&scope).chain(texts(&scp));
            let mut granted = texts.flat_map(|text| text.split(' '));
            granted.any(|granted| !granted.is_empty() && granted == required)
        })
    })
}

/// Those that can stand in a challenge.
pub(crate) fn scopes(payload: &[u8]) -> Vec<String> {
    let Ok(Scopes { scope, scp }) = serde_json::from_slice(payload) else {
        return Vec::new();
    };
    let granted = (texts(&scope).chain(texts(&scp))).flat_map(|text| text.split(' '));
    granted
        .filter(|each| is_scope(each))
        .map(Into::into)
        .collect()
}

/// Looks in the claims at `paths`, or in `roles` if there is no path. Unlike a scope, a role may
/// have spaces in its name, so a text is one role.
pub(crate) fn has_any_role(payload: &[u8], paths: &[ClaimPath], accepted: &[String]) -> bool {
    let has_role = |claim: &Value| {
        let mut held = texts(claim).filter(|held| !held.is_empty());
        held.any(|held| accepted.iter().any(|role| role == held))
    };
    serde_json::from_slice(payload).is_ok_and(|claims: Value| match paths {
        [] => has_role(&claims["roles"]),
        paths => paths
            .iter()
            .any(|path| has_role(path.iter().fold(&claims, |claim, name| &claim[name]))),
    })
}

/// The claim itself if it is a text, or the texts in it if it is a list.
fn texts(claim: &Value) -> impl Iterator<Item = &str> {
    let items = match claim {
        Value::Array(items) => items.as_slice(),
        single => std::slice::from_ref(single),
    };
    items.iter().filter_map(Value::as_str)
}

pub(crate) fn check_scopes(scopes: &[String]) -> Result<(), crate::ConfigError> {
    match scopes.iter().find(|scope| !is_scope(scope)) {
        Some(bad) => Err(crate::ConfigError(format!(
            "{bad:?} is not a scope: give one an entry, in ASCII, without spaces or quotes"
        ))),
        None => Ok(()),
    }
}
