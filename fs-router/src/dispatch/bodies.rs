//! The limits and the budget that a request's body comes under.

use std::sync::{Arc, LazyLock};

use http::Extensions;
use http::header::{CONTENT_TYPE, EXPECT};
use http::request::Parts;
use http_body::Body as _;
use onion::Body;

use super::{Matched, Settings};
#[cfg(feature = "__validate")]
use crate::body::account::BodyAccount;
use crate::body::account::BodyGuard;
use crate::body::budget::FREE;
use crate::body::{arrived, limit};

static IN_ANOTHER_ROUTER: LazyLock<Settings> = LazyLock::new(Settings::default);

/// The most bytes of a body that may be read into memory.
pub(crate) fn body_limit(extensions: &mut Extensions) -> u64 {
    limit::of(extensions).unwrap_or_else(|| limits(extensions).body_or_default())
}

/// Begins to watch a body for any extractor, which may gather as much as the limit lets it.
#[inline]
pub(crate) fn watch(parts: &mut Parts, body: &mut Body) -> Option<BodyGuard> {
    // Reading would tell a client that waits for leave to send its body, which may yet be refused.
    if let Some(whole) = arrived::take(body, |_| !parts.headers.contains_key(EXPECT)) {
        *body = whole.into();
        return None;
    }
    let is_small = body.size_hint().upper().is_some_and(|most| most <= FREE);
    let watch = open(&mut parts.extensions, body);
    // Another crate's uploads go to disk, under a limit that would take all of the budget.
    let is_upload = || {
        let media_type = parts.headers.get(CONTENT_TYPE);
        media_type.is_some_and(|value| value.as_bytes().starts_with(b"multipart/"))
    };
    if !is_small && !is_upload() {
        watch.0.expect(body_limit(&mut parts.extensions));
    }
    Some(watch)
}

/// The limits of the router that matched a request, or the defaults in another router.
#[inline]
pub(crate) fn limits(extensions: &Extensions) -> crate::limits::Limits {
    let settings = Matched::of(extensions).map(|matched| &matched.endpoint.settings);
    settings.map_or_else(Default::default, |settings| settings.limits)
}

/// What [`BodyGuard::over`] needs for a socket's messages, which come after their request has gone.
#[cfg(all(feature = "ws", feature = "__validate"))]
pub(crate) fn budget_and_window(
    extensions: &Extensions,
) -> (Arc<crate::body::budget::Budget>, u32) {
    match Matched::of(extensions) {
        Some(matched) => (
            Arc::clone(&matched.endpoint.settings.budget),
            matched.window,
        ),
        None => (Arc::clone(&IN_ANOTHER_ROUTER.budget), 0),
    }
}

/// Begins to watch a body that an extractor is about to gather.
#[inline]
fn open(extensions: &mut Extensions, body: &mut Body) -> BodyGuard {
    let Some(matched) = extensions.get_mut::<Matched>() else {
        return BodyGuard::over(
            body,
            &IN_ANOTHER_ROUTER.limits,
            &IN_ANOTHER_ROUTER.budget,
            0,
        );
    };
    let settings = &matched.endpoint.settings;
    let watch = BodyGuard::over(body, &settings.limits, &settings.budget, matched.window);
    matched.account = Some(Arc::clone(&watch.0));
    watch
}

/// The body's account, and a watch to keep if it had none, as in middleware that extracts by hand.
#[cfg(feature = "__validate")]
#[inline]
pub(crate) fn account(
    extensions: &mut Extensions,
    body: &mut Body,
) -> (Arc<BodyAccount>, Option<BodyGuard>) {
    let current = extensions
        .get_mut::<Matched>()
        .and_then(|matched| matched.account.take());
    match current.filter(|account| !account.is_over()) {
        Some(account) => (account, None),
        None => {
            let watch = open(extensions, body);
            (Arc::clone(&watch.0), Some(watch))
        }
    }
}
