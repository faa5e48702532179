//! All routes behind one shedder, which may share what they wait for.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;
use onion::http::Method;
use tokio::time::Instant;

use crate::route::{End, Route, Ticket};

/// Any other counts as one more, since a client can make methods up.
const METHODS: [Method; 5] = [
    Method::GET,
    Method::POST,
    Method::PUT,
    Method::PATCH,
    Method::DELETE,
];

#[derive(Default)]
pub(crate) struct Routes(Mutex<State>);

#[derive(Default)]
struct State {
    /// The position in `all` of each pattern's first method.
    by_pattern: HashMap<Box<str>, usize>,
    all: Vec<Route>,
}

/// A request that is under way. One that is dropped was given up on.
pub(crate) struct Stay {
    routes: Arc<Routes>,
    route: usize,
    ticket: Ticket,
    end: End,
}

impl Routes {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn admit(self: &Arc<Self>, method: &Method, pattern: &str) -> Option<Stay> {
        let (now, state) = (Instant::now(), &mut *self.state());
        let first = state.by_pattern.get(pattern).copied().unwrap_or_else(|| {
            let first = state.all.len();
            state
                .all
                .extend((0..=METHODS.len()).map(|_| Route::new(now)));
            state.by_pattern.insert(pattern.into(), first);
            first
        });
        let route = first
            + METHODS
                .iter()
                .position(|own| own == method)
                .unwrap_or(METHODS.len());
        Some(Stay {
            ticket: state.all[route].admit(now)?,
            routes: Arc::clone(self),
            route,
            end: End::Failed,
        })
    }
}

impl Stay {
    pub(crate) fn ends(&mut self, end: End) {
        self.end = end;
    }
}

impl Drop for Stay {
    fn drop(&mut self) {
        let (now, all) = (Instant::now(), &mut self.routes.state().all);
        // Were only one route to make room, another would fill it, and each would take the other's
        // queue for its own slowness.
        if let Some(until) = all[self.route].end(self.ticket, self.end, now) {
            all.iter_mut().for_each(|route| route.make_room(until));
        }
    }
}
