//! What two threads lose by sharing a router, as a server's threads do.

use std::hint::black_box;
use std::sync::Barrier;
use std::thread;
use std::time::Instant;

use benches::cases::{self, Probe, Router, send};
use benches::print_table;
use tokio::runtime::Handle;

use crate::turns::{self, Contest, Side};

const CASES: [&str; 4] = ["ordinary-route", "ordinary-layer", "static", "continue-3"];
/// For each thread. They are made beforehand, so that both threads are in the router all the time.
const REQUESTS: usize = 10_000;

pub fn report(is_wanted: impl Fn(&str) -> bool) {
    let all = || Vec::from_iter(cases::ordinary().into_iter().chain(cases::routing()));
    let (first, second) = (all(), all());
    let mut contests = Vec::new();
    for (one, other) in first.iter().zip(&second) {
        let name = format!("threads-{}", one.name);
        if CASES.contains(&&*one.name) && is_wanted(&name) {
            let probe = &one.probes[0];
            let sides = [
                in_parallel([&one.ours, &one.ours], probe),
                in_parallel([&one.ours, &other.ours], probe),
                in_parallel([&one.axum, &one.axum], probe),
                in_parallel([&one.axum, &other.axum], probe),
            ];
            contests.push(Contest::new(&name, sides));
        }
    }
    turns::run(&mut contests);
    print_table(
        "Two threads | One router, ns | A router each, ns | Speed kept | Speed that axum keeps",
        contests.iter().map(|contest| {
            let (name, shared, apart) = (&contest.name, contest.time(0), contest.time(1));
            let (ours, axum) = (contest.ratio(1, 0), contest.ratio(3, 2));
            format!("{name} | {shared:.0} | {apart:.0} | {ours:.2} | {axum:.2}")
        }),
    );
}

/// A thread for each router, which works on a clone of it.
fn in_parallel<'a, R: Router + Clone + Sync>(routers: [&'a R; 2], probe: &'a Probe) -> Side<'a> {
    let runtime = Handle::current();
    Box::new(move || {
        let together = Barrier::new(routers.len());
        let work = |router: &R| {
            let _context = runtime.enter();
            let mut router = router.clone();
            let requests: Vec<_> = (0..REQUESTS).map(|_| probe.request()).collect();
            together.wait();
            let start = Instant::now();
            for request in requests {
                black_box(send(&mut router, request));
            }
            start.elapsed().as_nanos() as f64 / REQUESTS as f64
        };
        thread::scope(|scope| {
            let threads = routers.map(|router| scope.spawn(|| work(router)));
            let [one, other] = threads.map(|thread| thread.join().expect("no thread should panic"));
            one.midpoint(other)
        })
    })
}
