//! Buckets in this process: governor's algorithm, over a table that cannot outgrow its cap.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, Hasher, RandomState};
use std::num::NonZeroU32;
use std::sync::{Mutex, PoisonError};

use governor::clock::Clock;
use governor::middleware::StateInformationMiddleware;
use governor::nanos::Nanos;
use governor::state::StateStore;
use tokio::time::Instant;

use crate::client::Client;
use crate::quota::{Quota, Verdict};

pub(crate) struct Memory {
    limiter: governor::RateLimiter<u64, Table, TokioClock, StateInformationMiddleware>,
    /// A client is kept as a hash, so that a long key takes no more room than a short one. The
    /// hash has a secret key, so nobody can aim at another's bucket.
    hasher: RandomState,
}

impl Memory {
    /// `None` if the quota admits nothing.
    pub(crate) fn new(quota: Quota, max_clients: usize) -> Option<Self> {
        let quota = governor::Quota::with_period(quota.interval)?
            .allow_burst(NonZeroU32::new(quota.burst)?);
        Some(Self {
            limiter: governor::RateLimiter::new(
                quota,
                Table::new(max_clients),
                TokioClock(Instant::now()),
            ),
            hasher: RandomState::new(),
        })
    }

    pub(crate) fn count(&self, client: &Client) -> Verdict {
        match self.limiter.check_key(&self.hasher.hash_one(client)) {
            Ok(state) => Verdict::Admit {
                remaining: state.remaining_burst_capacity(),
            },
            Err(refused) => Verdict::Refuse {
                wait: refused.wait_time_from(self.limiter.clock().now()),
            },
        }
    }
}

/// The time since it was made. An app's tests can pause it, and it needs no runtime.
struct TokioClock(Instant);

impl Clock for TokioClock {
    type Instant = Nanos;

    fn now(&self) -> Nanos {
        self.0.elapsed().into()
    }
}

/// For each client, the time at which its bucket is full again.
struct Table {
    shards: Box<[Mutex<Shard>]>,
    shard_cap: usize,
}

type Shard = HashMap<u64, Nanos, BuildHasherDefault<Hashed>>;

impl Table {
    fn new(cap: usize) -> Self {
        // A small shard would fill up by chance while the others have room.
        let shards = (cap / 1024).clamp(1, 64);
        Self {
            shards: (0..shards).map(|_| Mutex::default()).collect(),
            shard_cap: cap / shards,
        }
    }
}

impl StateStore for Table {
    type Key = u64;

    fn measure_and_replace<T, F, E>(&self, client: &u64, decide: F) -> Result<T, E>
    where
        F: Fn(Option<Nanos>) -> Result<(T, Nanos), E>,
    {
        // The middle bits, since the map inside the shard relies on both ends.
        let index = usize::from((client >> 32) as u16) % self.shards.len();
        let mut shard = self.shards[index]
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(full_at) = shard.get_mut(client) {
            let (outcome, next) = decide(Some(*full_at))?;
            *full_at = next;
            return Ok(outcome);
        }
        let (outcome, full_at) = decide(None)?;
        if shard.len() >= self.shard_cap {
            make_room(&mut shard);
        }
        shard.insert(*client, full_at);
        Ok(outcome)
    }
}

/// Forgets the quarter whose buckets are fullest. They gain the least by it, so a flood of new
/// clients does not free one that has run out.
fn make_room(shard: &mut Shard) {
    // Draining, unlike removing, leaves no tombstones that would make the map grow.
    let mut clients = Vec::from_iter(shard.drain());
    let kept = clients.len() - clients.len().div_ceil(4);
    clients.select_nth_unstable_by_key(kept, |&(_, full_at)| std::cmp::Reverse(full_at));
    clients.truncate(kept);
    shard.extend(clients);
}

/// Passes on a `u64` that is a hash already.
#[derive(Default)]
struct Hashed(u64);

impl Hasher for Hashed {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.try_into().map_or(0, u64::from_ne_bytes);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_million_clients_fit_in_four_megabytes_and_free_nobody() {
        let memory = Memory::new(Quota::new(2, Duration::from_secs(86_400)), 100_000).unwrap();
        let is_admitted = |client: &Client| matches!(memory.count(client), Verdict::Admit { .. });
        let greedy = Client::Key(b"greedy".into());
        assert_eq!([(); 3].map(|()| is_admitted(&greedy)), [true, true, false]);

        assert!((0..1_000_000).all(|number: u32| is_admitted(&Client::V4(number.into()))));
        assert!(!is_admitted(&greedy));

        let table = memory.limiter.into_state_store();
        let shards = Vec::from_iter(
            table
                .shards
                .into_iter()
                .map(|shard| shard.into_inner().unwrap()),
        );
        assert!(shards.iter().map(Shard::len).sum::<usize>() <= 100_000);
        // A map keeps an eighth of its slots free, and one control byte for each.
        let slots = shards.iter().map(Shard::capacity).sum::<usize>() * 8 / 7;
        assert!(slots * (size_of::<(u64, Nanos)>() + 1) <= 4_000_000);
    }
}
