//! The emptied maps that a thread keeps from one request, for the next that needs them.
//!
//! A new map costs two allocations, and one more each time that it grows. That of the headers goes
//! to a JSON response. On our own server that of the extensions goes to the next request, and under
//! another to the response, for its pattern.

use std::cell::{Cell, RefCell};

use http::request::Parts;
use http::{Extensions, HeaderMap};
use onion::__private::Slot;

thread_local! {
    static EXTENSIONS: Cell<Option<Extensions>> = const { Cell::new(None) };
    static HEADERS: RefCell<Option<HeaderMap>> = const { RefCell::new(None) };
}

/// Drops the values of a request that is done with, and keeps its maps.
pub(crate) fn keep(request: &mut Slot) {
    match request {
        Slot::Whole(request) => {
            keep_extensions(request.extensions_mut());
            keep_headers(request.headers_mut());
        }
        Slot::Split(parts, _) => keep_parts(parts),
        Slot::Empty => {}
    }
}

pub(crate) fn keep_parts(parts: &mut Parts) {
    keep_extensions(&mut parts.extensions);
    keep_headers(&mut parts.headers);
}

#[inline]
fn keep_extensions(extensions: &mut Extensions) {
    extensions.clear();
    // It fails only on a thread that is ending.
    let _ = EXTENSIONS.try_with(|kept| kept.set(Some(std::mem::take(extensions))));
}

#[inline]
fn keep_headers(headers: &mut HeaderMap) {
    let _ = HEADERS.try_with(|kept| {
        // Growing one that is smaller than a new one would cost more than it saves.
        if kept.borrow().is_none() && headers.capacity() >= 6 {
            headers.clear();
            kept.replace(Some(std::mem::take(headers)));
        }
    });
}

/// Gives `extensions` the map, if it has no values yet.
#[inline]
pub(crate) fn reuse(extensions: &mut Extensions) -> &mut Extensions {
    if extensions.is_empty()
        && let Ok(Some(spare)) = EXTENSIONS.try_with(Cell::take)
    {
        *extensions = spare;
    }
    extensions
}

/// An empty map.
#[inline]
pub(crate) fn headers() -> HeaderMap {
    let spare = HEADERS.try_with(RefCell::take);
    spare.ok().flatten().unwrap_or_default()
}
