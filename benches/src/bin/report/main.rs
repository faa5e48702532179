//! Prints the table of the manual, and draws its chart.
//!
//! Criterion times one side for seconds and then the other, and a shared machine changes speed in
//! between. Here the sides take turns of a few milliseconds, so both meet the same machine.

mod chart;

use std::collections::HashMap;
use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use benches::cases::{self, Probe, Router, send};
use benches::matching::Matching;
use benches::median;
use benches::work::COUNTS;
use fs_router::BoxError;

const ROUNDS: usize = 101;
const TURN: Duration = Duration::from_millis(5);
/// Small enough to stay in the cache, and large enough to hide the clock.
const BATCH: usize = 64;

/// Does one batch of work, and says how long it took.
type Side<'a> = Box<dyn FnMut() -> Duration + 'a>;

/// Making the requests is not timed.
fn requests<'a>(router: &'a mut impl Router, probes: &'a [Probe]) -> Side<'a> {
    let mut requests = probes.iter().cycle().map(Probe::request);
    let mut batch = Vec::new();
    Box::new(move || {
        batch.extend(requests.by_ref().take(BATCH));
        let start = Instant::now();
        for request in batch.drain(..) {
            black_box(send(router, request));
        }
        start.elapsed()
    })
}

fn lookups<'a>(find: impl Fn(&str) -> bool + 'a, paths: &'a [String]) -> Side<'a> {
    let mut paths = paths.iter().cycle();
    Box::new(move || {
        let start = Instant::now();
        for path in paths.by_ref().take(BATCH) {
            black_box(find(black_box(path)));
        }
        start.elapsed()
    })
}

/// Nanoseconds for one piece of work. An untimed turn comes first, to warm the caches.
fn turn(side: &mut Side<'_>) -> f64 {
    let mut run = || {
        let (mut spent, mut count) = (Duration::ZERO, 0);
        while spent < TURN {
            spent += side();
            count += BATCH;
        }
        spent.as_nanos() as f64 / count as f64
    };
    run();
    run()
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), BoxError> {
    let (mut cases, matchings) = (cases::all(), Matching::all());
    let mut pairs = Vec::new();
    for case in &mut cases {
        let ours = requests(&mut case.ours, &case.probes);
        let axum = requests(&mut case.axum, &case.probes);
        pairs.push((&*case.name, ours, axum, Vec::new()));
    }
    for matching in &matchings {
        let ours = lookups(|path| matching.ours(path), &matching.paths);
        let matchit = lookups(|path| matching.matchit(path), &matching.paths);
        pairs.push((&*matching.name, ours, matchit, Vec::new()));
    }
    for _ in 0..ROUNDS {
        for (_, ours, peer, rounds) in &mut pairs {
            rounds.push((turn(ours), turn(peer)));
        }
    }

    println!("| Case | fs-router, ns | Peer, ns | Peer ÷ fs-router |\n|---|--:|--:|--:|");
    let mut times = HashMap::new();
    for (name, _, _, rounds) in &pairs {
        let ours = median(rounds.iter().map(|(ours, _)| *ours));
        let peer = median(rounds.iter().map(|(_, peer)| *peer));
        let ratio = median(rounds.iter().map(|(ours, peer)| peer / ours));
        println!("| {name} | {ours:.0} | {peer:.0} | {ratio:.2} |");
        times.insert(*name, (ours, peer));
    }
    let mut points = vec![(0, times["static"])];
    points.extend(COUNTS.map(|count| (count, times[&*format!("continue-{count}")])));
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/middleware.svg");
    chart::draw(&path, &points)
}
