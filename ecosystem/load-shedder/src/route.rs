//! The limit of one route.
//!
//! As in CoDel, the sign of a queue is the least latency in a window of time. As in Netflix's and
//! Envoy's limiters, the limit then follows the ratio of a target latency to the one that is seen. Each
//! request remembers how many were under way when it came, so that no old queue is corrected twice.

use std::time::Duration;

use tokio::time::Instant;

/// The wait that shows a standing queue, and the one to aim for.
const TOO_LONG: Duration = Duration::from_millis(100);
const AIM: Duration = Duration::from_millis(60);

/// A window has at least this length, and this many requests.
const WINDOW: Duration = Duration::from_millis(40);
const FEWEST: usize = 4;

/// For how long a limit may fail to end the queue, before that is taken for the route's own slowness.
const PATIENCE: Duration = Duration::from_secs(1);
/// For how long a limit stays that refuses nothing.
const LINGER: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub(crate) struct Ticket {
    came: Instant,
    /// How many requests were under way, with this one.
    among: usize,
    epoch: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Answered,
    /// For a fault of the client's, which says nothing of the route's speed.
    Refused,
    /// With an error of the server's, or because its client gave up.
    Failed,
}

#[derive(Clone, Copy)]
struct Sample {
    ticket: Ticket,
    latency: Duration,
    is_answered: bool,
}

pub(crate) struct Route {
    under_way: usize,
    /// Requests of an earlier one hang, and are no longer counted.
    epoch: u32,
    /// When a request last came in or ended.
    last_change: Instant,
    /// The latency with no queue.
    best: Option<Duration>,
    window: Window,
    queue: Option<Queue>,
    limit: Option<Limit>,
}

struct Window {
    began: Instant,
    count: usize,
    quickest: Option<Sample>,
    /// The most that any of them was among.
    peak: usize,
}

/// What has happened since a queue began to form.
#[derive(Default)]
struct Queue {
    admitted: usize,
    /// Answered or refused.
    served: usize,
}

struct Limit {
    requests: f64,
    last_refusal: Instant,
    /// When latency was last as it should be.
    last_good: Instant,
    when_good: f64,
    /// The limit stays as it is until then, while some route is measured anew.
    held_until: Instant,
    /// That route is this one.
    is_measuring: bool,
}

impl Route {
    pub(crate) fn new(now: Instant) -> Self {
        Self {
            under_way: 0,
            epoch: 0,
            last_change: now,
            best: None,
            window: Window::new(now),
            queue: None,
            limit: None,
        }
    }

    pub(crate) fn admit(&mut self, now: Instant) -> Option<Ticket> {
        // Only an end can raise the limit, so requests that hang would close the route for good.
        if self.limit.is_some()
            && now - self.last_change > LINGER + 2 * self.best.unwrap_or_default()
        {
            (self.under_way, self.epoch) = (0, self.epoch.wrapping_add(1));
        }
        match &mut self.limit {
            Some(limit) if self.under_way as f64 >= limit.requests => {
                limit.last_refusal = now;
                return None;
            }
            Some(limit) if now - limit.last_refusal > LINGER => {
                (self.limit, self.queue) = (None, None)
            }
            _ => {}
        }
        (self.under_way, self.last_change) = (self.under_way + 1, now);
        self.queue.iter_mut().for_each(|queue| queue.admitted += 1);
        Some(Ticket {
            came: now,
            among: self.under_way,
            epoch: self.epoch,
        })
    }

    /// Returns a time until which all routes should [make room](Self::make_room).
    pub(crate) fn end(&mut self, ticket: Ticket, end: End, now: Instant) -> Option<Instant> {
        self.under_way -= usize::from(ticket.epoch == self.epoch);
        self.last_change = now;
        if let Some(queue) = self.queue.as_mut().filter(|_| end != End::Failed) {
            queue.served += 1;
        }
        let (latency, is_answered) = (now - ticket.came, end == End::Answered);
        if is_answered {
            self.best = Some(self.best.map_or(latency, |best| best.min(latency)));
        }
        let best = self.best.unwrap_or_default();
        // A failure shows only that the latency is at least so long.
        if !(is_answered || end == End::Failed && latency > best + TOO_LONG) {
            return None;
        }
        let window = self.window.add(
            Sample {
                ticket,
                latency,
                is_answered,
            },
            now,
        )?;
        self.judge(window, best, now)
    }

    fn judge(
        &mut self,
        (quickest, peak): (Sample, usize),
        best: Duration,
        now: Instant,
    ) -> Option<Instant> {
        let is_queued = quickest.latency > best + TOO_LONG;
        let ratio = (best + AIM).div_duration_f64(quickest.latency).min(2.0);
        let fitting = (quickest.ticket.among as f64 * ratio).max(FEWEST as f64);
        let Some(limit) = &mut self.limit else {
            // Growth is counted from a shorter wait on, so that it is known once the queue stands.
            let queue = self.queue.take().unwrap_or_default();
            self.limit = (is_queued && queue.is_growing()).then(|| Limit::new(fitting, now));
            self.queue = (quickest.latency > best + AIM).then_some(queue);
            return None;
        };

        if limit.is_measuring && quickest.ticket.came >= limit.last_good {
            limit.is_measuring = false;
            (limit.last_good, limit.requests) = (now, limit.when_good);
            self.best = Some(quickest.latency)
                .filter(|_| quickest.is_answered)
                .or(self.best);
            return None;
        }
        if limit.is_measuring || now < limit.held_until {
            return None;
        }
        if !is_queued {
            limit.last_good = now;
            if limit.last_refusal >= quickest.ticket.came {
                // A slow route's ratio is close to 1 even when it has much room left.
                let is_idle = quickest.latency < best + AIM / 6;
                // The last of an old queue may be in the window too, and show no room.
                let shown = limit.requests.min(peak as f64);
                let more = if is_idle { 1.5 * shown } else { 0.0 };
                limit.requests = limit.requests.max(fitting).max(more) + f64::from(ratio > 1.0);
            }
            limit.when_good = limit.requests;
            return None;
        }
        limit.requests = limit.requests.min(fitting);
        if quickest.ticket.came <= limit.last_good + PATIENCE {
            return None;
        }
        // The measure is of a request that comes once the queue has had the time to shrink.
        (limit.is_measuring, limit.last_good) = (true, now + quickest.latency / 2);
        Some(now + 2 * quickest.latency)
    }

    pub(crate) fn make_room(&mut self, until: Instant) {
        if let Some(limit) = self.limit.as_mut() {
            limit.requests = (limit.requests / 2.0).max(FEWEST as f64);
            limit.held_until = until;
        }
    }
}

impl Limit {
    fn new(requests: f64, now: Instant) -> Self {
        Self {
            requests,
            last_refusal: now,
            last_good: now,
            when_good: requests,
            held_until: now,
            is_measuring: false,
        }
    }
}

impl Queue {
    /// By three standard deviations of arrivals that come at random.
    fn is_growing(&self) -> bool {
        let growth = self.admitted.saturating_sub(self.served + FEWEST);
        growth as f64 > 3.0 * (self.admitted as f64).sqrt()
    }
}

impl Window {
    fn new(began: Instant) -> Self {
        Self {
            began,
            count: 0,
            quickest: None,
            peak: 0,
        }
    }

    /// Gives the quickest request and the peak once the window is full, and begins the next.
    fn add(&mut self, sample: Sample, now: Instant) -> Option<(Sample, usize)> {
        (self.count, self.peak) = (self.count + 1, self.peak.max(sample.ticket.among));
        if self.quickest.is_none_or(|own| sample.latency < own.latency) {
            self.quickest = Some(sample);
        }
        let is_full = self.count >= FEWEST && now - self.began >= WINDOW;
        let full = is_full.then(|| std::mem::replace(self, Self::new(now)))?;
        Some((full.quickest?, full.peak))
    }
}
