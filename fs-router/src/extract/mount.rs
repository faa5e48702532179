//! Where an outer app has mounted the router.

use std::convert::Infallible;
use std::fmt;

use axum::extract::OriginalUri;
use axum_core::extract::FromRequestParts;
use http::request::Parts;

/// The path under which an axum app has nested the router, such as `/v2`. It is empty when the
/// router stands alone. An extractor, for links and redirects that keep the mount.
///
/// ```
/// use fs_router::prelude::*;
///
/// pub async fn get(mount: Mount) -> Redirect {
///     Redirect::to(&format!("{mount}/api/products"))
/// }
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mount(String);

impl Mount {
    /// The path, with no trailing slash, and encoded as the client sent it.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn of(parts: &Parts) -> Self {
        let path = parts.uri.path();
        let original = original_path(parts);
        let mount = original.strip_suffix(path);
        let mount = mount
            .or((path == "/").then_some(original))
            .unwrap_or_default();
        // A link that starts with `//` or `/\` would lead to another host.
        let mount = mount.replace('\\', "%5C");
        Self(match mount.trim_start_matches('/') {
            "" => String::new(),
            rest => format!("/{rest}"),
        })
    }
}

fn original_path(parts: &Parts) -> &str {
    let original = parts.extensions.get::<OriginalUri>();
    original.map_or(&parts.uri, |original| &original.0).path()
}

/// A relative link from this request's URL to the router's root, with a trailing slash. Unlike
/// the [`Mount`], it also holds behind a proxy that strips a prefix.
#[cfg(any(feature = "pages", feature = "openapi"))]
pub(crate) fn link_to_root(parts: &Parts) -> String {
    let path = parts.uri.path();
    match original_path(parts).rsplit_once('/') {
        Some((_, last)) if path == "/" && !last.is_empty() => {
            format!("./{}/", last.replace('\\', "%5C"))
        }
        _ => match path.matches('/').count() {
            0 | 1 => "./".into(),
            slashes => "../".repeat(slashes - 1),
        },
    }
}

impl fmt::Display for Mount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<S: Sync> FromRequestParts<S> for Mount {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::of(parts))
    }
}
