//! Request extensions, used again.
//!
//! Putting the match into a request's empty extensions costs four allocations, which is more than
//! the rest of routing. So each thread keeps a few sets that handlers are done with.

use std::cell::RefCell;

use http::Extensions;
use onion::RoutePattern;

use super::Matched;

const MOST: usize = 16;

thread_local! {
    static SPARE: RefCell<Vec<Extensions>> = const { RefCell::new(Vec::new()) };
}

/// The peer's address, as the server hands it on.
#[cfg(feature = "server")]
pub(crate) type Peer = axum::extract::ConnectInfo<std::net::SocketAddr>;

/// Without the server there is none.
#[cfg(not(feature = "server"))]
#[derive(Clone)]
pub(crate) enum Peer {}

/// Puts what the router knows of a request into its extensions.
#[inline]
pub(super) fn fill(extensions: &mut Extensions, matched: Matched, peer: Option<Peer>) {
    let spare = || SPARE.try_with(|spare| spare.borrow_mut().pop()).ok()?;
    let is_spare = extensions.is_empty();
    if is_spare {
        *extensions = spare().unwrap_or_default();
    }
    let pattern = matched.endpoint.pattern.clone();
    // A spare set holds a match and a pattern, so only a third entry can be an earlier peer.
    if peer.is_some() || (is_spare && extensions.len() > 2) {
        set(extensions, peer);
    }
    set(extensions, pattern);
    set(extensions, Some(Some(matched)));
}

#[inline]
fn set<T: Clone + Send + Sync + 'static>(extensions: &mut Extensions, value: Option<T>) {
    match (extensions.get_mut::<T>(), value) {
        (Some(slot), Some(value)) => *slot = value,
        (_, value) => add_or_remove(extensions, value),
    }
}

#[inline(never)]
fn add_or_remove<T: Clone + Send + Sync + 'static>(extensions: &mut Extensions, value: Option<T>) {
    match value {
        Some(value) => extensions.insert(value),
        None => extensions.remove(),
    };
}

/// Keeps `extensions` for a later request. Nothing stays in them that [`fill`] does not overwrite.
#[inline]
pub(crate) fn keep(extensions: Extensions) {
    if !extensions.is_empty() {
        keep_filled(extensions);
    }
}

/// Whether extensions that hold a match hold nothing that the router did not put there.
#[inline]
fn holds_only_ours(extensions: &Extensions) -> bool {
    let is_right_count = match extensions.len() {
        2 => true,
        3 => extensions.get::<Peer>().is_some(),
        _ => false,
    };
    is_right_count && extensions.get::<RoutePattern>().is_some()
}

fn keep_filled(mut extensions: Extensions) {
    let Some(matched) = extensions.get_mut::<Option<Matched>>() else {
        return;
    };
    *matched = None;
    if !holds_only_ours(&extensions) {
        extensions.clear();
    }
    // This fails only while the thread ends.
    let _ = SPARE.try_with(|spare| {
        let mut spare = spare.borrow_mut();
        if spare.len() < MOST {
            spare.push(extensions);
        }
    });
}
