//! The two metrics.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64};
use std::time::Duration;

use foldhash::HashMap;
use onion::http::{StatusCode, Version};
use opentelemetry::metrics::{BoundHistogram, Counter, Histogram, Meter};
use opentelemetry_sdk::metrics::{Instrument, Stream};
use opentelemetry_semantic_conventions::metric::HTTP_SERVER_REQUEST_DURATION;

use crate::labels::{Kind, Labels};

/// The bounds that the semantic conventions advise, in seconds.
const BUCKETS: [f64; 14] = [
    0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1.0, 2.5, 5.0, 7.5, 10.0,
];

/// The SDK's own limit, 2,000, is within reach of an app with a few hundred routes.
const MOST_SERIES: usize = 10_000;

type Series = ((Kind, Version, Option<StatusCode>), BoundHistogram<f64>);

thread_local! {
    /// By route. With these, a request neither builds a list of attributes nor hashes one.
    static SERIES: RefCell<HashMap<Box<str>, Vec<Series>>> = RefCell::default();
}

#[derive(Default)]
struct Active {
    count: AtomicI64,
    was_used: AtomicBool,
}

pub(crate) struct Instruments {
    duration: Histogram<f64>,
    shed: Counter<u64>,
    /// One for each [`Kind`].
    active: Arc<[Active]>,
}

impl Instruments {
    pub(crate) fn view(instrument: &Instrument) -> Option<Stream> {
        let stream = Stream::builder().with_cardinality_limit(MOST_SERIES);
        (instrument.name() == HTTP_SERVER_REQUEST_DURATION).then(|| stream.build().ok())?
    }

    pub(crate) fn new(meter: &Meter) -> Self {
        let active: Arc<[Active]> = Kind::all().map(|_| Active::default()).collect();
        let observed = Arc::clone(&active);
        meter
            .i64_observable_up_down_counter("http.server.active_requests")
            .with_description("Requests that are waiting for their response")
            .with_unit("{request}")
            .with_callback(move |observer| {
                for (kind, active) in Kind::all().zip(&*observed) {
                    if active.was_used.load(Relaxed) {
                        observer.observe(active.count.load(Relaxed), &kind.attributes());
                    }
                }
            })
            .build();
        let duration = meter
            .f64_histogram(HTTP_SERVER_REQUEST_DURATION)
            .with_description("Time from a request to the head of its response")
            .with_unit("s")
            .with_boundaries(BUCKETS.into())
            .build();
        let shed = meter
            .u64_counter("http.server.shed_requests")
            .with_description("Requests that were refused because the server is overloaded")
            .with_unit("{request}")
            .build();
        Self {
            duration,
            shed,
            active,
        }
    }

    pub(crate) fn shed(&self, labels: &Labels) {
        self.shed.add(1, &labels.attributes(None));
    }

    pub(crate) fn begin(&self, labels: &Labels) {
        let active = &self.active[labels.kind.index()];
        active.count.fetch_add(1, Relaxed);
        active.was_used.store(true, Relaxed);
    }

    pub(crate) fn end(&self, labels: &Labels, status: Option<StatusCode>, elapsed: Duration) {
        self.active[labels.kind.index()].count.fetch_sub(1, Relaxed);
        let route = labels.route().unwrap_or_default();
        let key = (labels.kind, labels.version, status);
        // This fails only while the thread ends.
        let _ = SERIES.try_with(|routes| {
            let mut routes = routes.borrow_mut();
            let mut known = routes.get(route).into_iter().flatten();
            if let Some((_, series)) = known.find(|(known, _)| *known == key) {
                return series.record(elapsed.as_secs_f64());
            }
            let series = self.duration.bind(&labels.attributes(status));
            series.record(elapsed.as_secs_f64());
            if routes.len() < MOST_SERIES {
                routes.entry(route.into()).or_default().push((key, series));
            }
        });
    }
}
