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
    if extensions.is_empty() {
        *extensions = spare().unwrap_or_default();
        set(extensions, peer);
    } else if let Some(peer) = peer {
        extensions.insert(peer);
    }
    set(extensions, matched.endpoint.pattern.clone());
    set(extensions, Some(Some(matched)));
}

#[inline]
fn set<T: Clone + Send + Sync + 'static>(extensions: &mut Extensions, value: Option<T>) {
    match (extensions.get_mut::<T>(), value) {
        (Some(slot), Some(value)) => *slot = value,
        (None, Some(value)) => drop(extensions.insert(value)),
        (Some(_), None) => drop(extensions.remove::<T>()),
        (None, None) => {}
    }
}

/// Keeps `extensions` for a later request. Nothing stays in them that [`fill`] does not overwrite.
#[inline]
pub(crate) fn keep(mut extensions: Extensions) {
    let Some(matched) = extensions.get_mut::<Option<Matched>>() else {
        return;
    };
    *matched = None;
    let ours = 1
        + usize::from(extensions.get::<RoutePattern>().is_some())
        + usize::from(extensions.get::<Peer>().is_some());
    if extensions.len() != ours {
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
