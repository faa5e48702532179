use std::time::Duration;

use fs_router::Detached;
use fs_router::prelude::*;
use onion_api_key_auth::{ApiKeyAuth, Identity};
use onion_body_size_limiter::BodySizeLimiter;
use onion_idempotency::{Idempotency, InTransaction};
use onion_timeout::Timeout;
use onion_transaction::Transactions;

use crate::{Ledger, Organisation};

pub fn middleware(ledger: &Ledger) -> impl Stack {
    let pool = ledger.pool.clone();
    let guard = ApiKeyAuth::lookup(move |key: String| {
        let pool = pool.clone();
        async move { Organisation::with_key(&pool, &key).await }
    });
    let scope = |organisation: &Organisation| organisation.0.to_string();
    Onion::new()
        .with(guard)
        .with(async |Identity(own): Identity<Organisation>| Provide(own))
        // So small a body is read before the transaction begins, and a slow client holds no connection.
        .with(BodySizeLimiter::new(8 << 10))
        .with(Detached)
        .with(Transactions::new(ledger.pool.clone()))
        .with(Timeout::new(Duration::from_secs(30)))
        .with(Idempotency::new(InTransaction).scope(scope))
}
