//! What happens after the response.

pub mod announce;
pub mod export;

use onion_jobs::Workers;

use self::announce::announce;
use self::export::{CleanUp, clean_up, export};
use crate::{Db, Tracker};

/// The handlers of all jobs, and their schedule.
pub fn workers(tracker: &Tracker) -> Workers<Db, Tracker> {
    Workers::new(&tracker.queue, tracker.clone())
        .add(announce)
        .add(export)
        .add(clean_up)
        .schedule("0 3 * * *", CleanUp)
        // Half of the pool's connections stay for requests.
        .concurrency(5)
}
