//! The transaction of one request, which its middleware and its handler share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use futures_util::future::BoxFuture;
use onion::Request;
use onion::http::{HeaderName, HeaderValue, Method};
use sqlx::Database;
use tokio::runtime::Handle;
use tokio::sync::{OwnedMappedMutexGuard, OwnedMutexGuard};
use tokio::task::JoinHandle;
use tokio::time::Instant;

use crate::Dialect;
use crate::body::Incoming;
use crate::connection::Open;
use crate::driver::Driver;
use crate::failure::{Failure, misuse};
use crate::hooks::Hooks;
use crate::settings::Settings;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub(crate) type Effect = BoxFuture<'static, ()>;

/// The request's extension. When the last is dropped, what is still open rolls back.
pub(crate) struct Slot<DB: Database>(Arc<Shared<DB>>);

struct Shared<DB: Database> {
    settings: Settings<DB>,
    is_write: bool,
    request_id: Option<HeaderValue>,
    body: Incoming,
    /// Locked for as long as a statement runs.
    open: Arc<tokio::sync::Mutex<Option<Open<DB>>>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    deadline: Option<Instant>,
    /// How many `Tx` there are.
    handles: isize,
    hooks: Option<Hooks>,
    /// Why statements have failed since the last success.
    failure: Option<Failure>,
    has_failed_to_begin: bool,
    /// Why it must not be committed, whatever the response is.
    veto: Option<&'static str>,
    is_used: bool,
    is_over: bool,
    after_commit: Vec<Effect>,
}

/// The sole use of the connection. One that is dropped unfinished counts as a statement that may
/// have failed, and may still be running.
pub(crate) struct Lease<DB: Database> {
    open: OwnedMappedMutexGuard<Option<Open<DB>>, Open<DB>>,
    slot: Slot<DB>,
}

impl<DB: Database> Lease<DB> {
    pub(crate) fn connection(&mut self) -> &mut DB::Connection {
        self.open.connection()
    }
}

impl<DB: Driver> Lease<DB> {
    pub(crate) fn finish<T>(mut self, outcome: sqlx::Result<T>) -> sqlx::Result<T> {
        self.open.end_statement(outcome.as_ref().err());
        match &outcome {
            Ok(_) => self.slot.state().failure = None,
            Err(error) => self.slot.note(error),
        }
        outcome
    }
}

impl<DB: Database> Slot<DB> {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note(&self, error: &sqlx::Error) {
        let mut state = self.state();
        state.failure = Failure::of(error).or(state.failure);
    }

    pub(crate) fn settings(&self) -> &Settings<DB> {
        &self.0.settings
    }

    pub(crate) fn body(&self) -> &Incoming {
        &self.0.body
    }

    pub(crate) fn failure(&self) -> Option<Failure> {
        self.state().failure
    }

    pub(crate) fn request_id(&self) -> Option<&str> {
        self.0.request_id.as_ref()?.to_str().ok()
    }

    pub(crate) fn veto(&self, reason: &'static str) {
        let mut state = self.state();
        (state.veto, state.is_used) = (Some(reason), true);
    }

    pub(crate) fn count_handle(&self, change: isize) {
        self.state().handles += change;
    }

    /// Has the database enforce `deadline`, unless the transaction has begun or has an earlier one.
    pub(crate) fn limit(&self, deadline: Instant) {
        let mut state = self.state();
        state.deadline = Some(state.deadline.map_or(deadline, |other| other.min(deadline)));
    }

    /// Whether anything depends on how it ends.
    pub(crate) fn is_used(&self) -> bool {
        self.state().is_used
    }

    pub(crate) fn after_commit(&self, effect: Effect) -> sqlx::Result<()> {
        let mut state = self.state();
        state.is_used = true;
        if state.is_over {
            return Err(misuse(ENDED));
        }
        state.after_commit.push(effect);
        Ok(())
    }

    /// Ends it for good, and hands over what there is to commit.
    pub(crate) fn take_for_commit(&self) -> sqlx::Result<(Option<Open<DB>>, Vec<Effect>)> {
        let mut state = self.state();
        // A handler that ignores the error of its first statement must not look like a success.
        if state.has_failed_to_begin {
            return Err(misuse(NOT_BEGUN));
        }
        if let Some(reason) = state.veto {
            return Err(misuse(reason));
        }
        let mut open = self.0.open.try_lock().map_err(|_| misuse(IN_USE))?;
        state.is_over = true;
        Ok((open.take(), std::mem::take(&mut state.after_commit)))
    }

    /// Whether a `Tx` has outlived the handler, and so may have done only part of its work.
    pub(crate) fn is_held(&self) -> bool {
        self.state().handles > 0
    }

    /// Ends it, unless it has ended, and starts the rollback.
    pub(crate) fn roll_back(&self) -> Option<JoinHandle<()>> {
        let mut state = self.state();
        if std::mem::replace(&mut state.is_over, true) {
            return None;
        }
        state.hooks.iter().for_each(Hooks::interrupt);
        let effects = std::mem::take(&mut state.after_commit);
        // An effect may own a `Tx`, whose drop takes this lock.
        drop(state);
        drop(effects);
        if let Ok(mut open) = self.0.open.try_lock() {
            return open.take()?.roll_back();
        }
        let open = Arc::clone(&self.0.open);
        let once_free = async move { drop(open.lock().await.take()) };
        Handle::try_current().ok()?.spawn(once_free);
        None
    }
}

const ENDED: &str = "the request's transaction has ended";
const NOT_BEGUN: &str = "the request's transaction has failed to begin";
const IN_USE: &str = "another Tx is using the request's connection: run one statement at a time, \
    and after `tx.connection()` call `tx.release()` before `next.run`";

impl<DB: Driver> Slot<DB> {
    /// That of a middleware further out with the same pool. A second transaction could wait for
    /// ever on the locks of the first.
    pub(crate) fn outer(settings: &Settings<DB>, request: &Request) -> Option<Self> {
        let outer = request.extensions().get::<Self>();
        outer
            .filter(|outer| outer.settings().has_pool_of(settings))
            .cloned()
    }

    pub(crate) fn new(settings: &Settings<DB>, request: &mut Request) -> Self {
        Self(Arc::new(Shared {
            settings: settings.clone(),
            // Over HTTP/2, a WebSocket opens with a CONNECT.
            is_write: !request.method().is_safe() && request.method() != Method::CONNECT,
            request_id: request.headers().get(REQUEST_ID).cloned(),
            body: Incoming::of(request),
            open: Arc::default(),
            state: Mutex::default(),
        }))
    }

    /// Begins the transaction if need be, once the body is there.
    pub(crate) async fn lease(&self, waits_for_any_body: bool) -> sqlx::Result<Lease<DB>> {
        self.check_usable()?;
        // To wait for it could be to wait for ever, since the holder is this very request.
        let mut guard = (Arc::clone(&self.0.open).try_lock_owned()).map_err(|_| misuse(IN_USE))?;
        let open = match guard.take() {
            Some(open) => open,
            None => self.begin(waits_for_any_body).await.inspect_err(|error| {
                self.state().has_failed_to_begin = true;
                self.note(error);
            })?,
        };
        self.check_usable()?;
        let mut open = OwnedMutexGuard::map(guard, |place| place.insert(open));
        open.start_statement().await?;
        let slot = self.clone();
        Ok(Lease { open, slot })
    }

    fn check_usable(&self) -> sqlx::Result<()> {
        let mut state = self.state();
        state.is_used = true;
        match (state.has_failed_to_begin, state.is_over) {
            (true, _) => Err(misuse(NOT_BEGUN)),
            (_, true) => Err(misuse(ENDED)),
            _ => Ok(()),
        }
    }

    async fn begin(&self, waits_for_any_body: bool) -> sqlx::Result<Open<DB>> {
        let (settings, deadline) = (self.settings(), self.state().deadline);
        // It stands if a timeout further in ends this wait.
        self.state().failure = Some(Failure::SlowBody);
        if !(self.body().gather(waits_for_any_body || deadline.is_some())).await {
            return Err(misuse("the request's body has stalled"));
        }
        self.state().failure = None;
        // SQLite fails at once, and does not wait, where a transaction that has read begins to write.
        let will_write = settings.dialect == Dialect::Sqlite && self.0.is_write;
        let statement = settings.begin.or(will_write.then_some("BEGIN IMMEDIATE"));
        let mut open = Open::begin(settings, statement, deadline).await?;
        self.state().hooks = open.hooks();
        Ok(open)
    }
}

impl<DB: Database> Clone for Slot<DB> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}
