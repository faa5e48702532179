//! Where keys are kept.

use std::time::Duration;

use onion::http::Extensions;
use onion::{Description, Refusal};

use crate::Record;

/// A place for keys and their responses.
pub trait Store: Send + Sync + 'static {
    /// The sole right to run the request with one key. Dropping it frees the key.
    type Claim: Send + 'static;

    /// Whether [`keep`](Self::keep) writes in the request's own transaction, and so has to come
    /// before the commit. Otherwise it comes after.
    const IS_IN_TRANSACTION: bool = false;

    /// Looks `key` up, and in the same step claims it if it is new or has expired. `key` is 43
    /// characters of base64url, and already tells callers apart. `extensions` are the request's.
    fn claim(
        &self,
        key: &str,
        extensions: &Extensions,
    ) -> impl Future<Output = Result<Found<Self::Claim>, Refusal>> + Send;

    /// Keeps `record` for `lifetime`, under the key that was claimed.
    fn keep(
        &self,
        claim: Self::Claim,
        record: Record,
        lifetime: Duration,
    ) -> impl Future<Output = Result<(), Refusal>> + Send;

    /// Adds what the store needs, and how it can refuse.
    fn describe(&self, description: Description) -> Description {
        description
    }
}

/// What a [`Store`] knows of a key.
#[derive(Debug)]
pub enum Found<Claim> {
    /// Nothing, and so it is now this request's.
    New(Claim),
    /// Another request has claimed it.
    Running,
    /// Its request has been answered.
    Done(Record),
}
