//! From a response to a commit or a rollback.

use std::time::Duration;

use onion::__private::{Failed, Hold};
use onion::http::StatusCode;
use onion::{IntoResponse, Refusal, Response};
use tokio::time::{Instant, timeout_at};
use tracing::Instrument;

use crate::connection::Open;
use crate::driver::Driver;
use crate::failure::{Failure, is_refused_commit};
use crate::slot::{Effect, Slot};

/// A refusal waits this long for its rollback, so that a client which tries again finds no locks.
const ROLLBACK_WAIT: Duration = Duration::from_millis(500);

/// The extension of an error response whose request has used its transaction, which was rolled
/// back. One whose connection broke during the commit lacks it, since that may have arrived.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RolledBack;

/// `hold` has a shutdown wait for the commit, and what follows it.
pub(crate) async fn end<DB: Driver>(
    slot: &Slot<DB>,
    response: Response,
    deadline: Option<Instant>,
    hold: Option<Hold>,
) -> Response {
    if response.status().as_u16() >= 400 || response.extensions().get::<Failed>().is_some() {
        return roll_back(slot, response, deadline).await;
    }
    if slot.is_held() {
        let cause = "the request's Tx is still held: keep it out of spawned tasks and streams";
        return roll_back(slot, Refusal::internal(cause).into_response(), deadline).await;
    }
    let (mut open, effects) = match slot.take_for_commit() {
        Ok((None, effects)) if effects.is_empty() => return response,
        Ok(taken) => taken,
        Err(error) => return roll_back(slot, not_committed(slot, error), deadline).await,
    };
    if let Some(open) = &mut open {
        let checked = match deadline {
            Some(deadline) => timeout_at(deadline, open.check()).await,
            None => Ok(open.check().await),
        };
        match checked {
            Ok(Ok(())) => {}
            Ok(Err(error)) => return rolled_back(not_committed(slot, error)),
            Err(_) => return rolled_back(Failure::Deadline.refusal().into_response()),
        }
    }
    // A client that leaves now must not part a commit from what follows it.
    let outcome = tokio::spawn(commit(open, effects, hold).in_current_span()).await;
    match outcome.unwrap_or(Err(sqlx::Error::WorkerCrashed)) {
        Ok(()) => response,
        Err(error) if is_refused_commit(&error) => rolled_back(not_committed(slot, error)),
        Err(error) => commit_failed().with_cause(error).into_response(),
    }
}

async fn commit<DB: Driver>(
    open: Option<Open<DB>>,
    effects: Vec<Effect>,
    _hold: Option<Hold>,
) -> sqlx::Result<()> {
    if let Some(open) = open {
        open.commit().await?;
    }
    for effect in effects {
        if let Err(error) = tokio::spawn(effect.in_current_span()).await {
            tracing::error!(%error, "work after a commit has failed");
        }
    }
    Ok(())
}

async fn roll_back<DB: Driver>(
    slot: &Slot<DB>,
    mut response: Response,
    deadline: Option<Instant>,
) -> Response {
    let rollback = slot.roll_back();
    let code = response.extensions().get().map(Refusal::code);
    // Its statement may hang, and its answer is due.
    let is_cut_off = matches!(code, Some("timeout" | "request_timeout"));
    // The app's own error type may have hidden the cause.
    if let (Some("internal"), Some(failure))
    | (Some("timeout"), Some(failure @ Failure::SlowBody)) = (code, slot.failure())
    {
        response = failure.refusal().into_response();
    }
    if let Some(rollback) = rollback.filter(|_| !is_cut_off) {
        let until = Instant::now() + ROLLBACK_WAIT;
        _ = timeout_at(deadline.map_or(until, |due| due.min(until)), rollback).await;
    }
    match slot.is_used() {
        true => rolled_back(response),
        false => response,
    }
}

fn rolled_back(mut response: Response) -> Response {
    response.extensions_mut().insert(RolledBack);
    response
}

/// For a transaction of which nothing is stored.
fn not_committed<DB: Driver>(slot: &Slot<DB>, error: sqlx::Error) -> Response {
    let failure = Failure::of(&error).or(slot.failure());
    let refusal = failure.map_or_else(commit_failed, Failure::refusal);
    refusal.with_cause(error).into_response()
}

fn commit_failed() -> Refusal {
    let message = "The transaction could not be committed";
    Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, message).with_code("commit_failed")
}
