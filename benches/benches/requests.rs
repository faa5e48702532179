//! Whole requests in process beside axum, and matching alone beside matchit.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::time::Duration;

use benches::cases::{self, Probe, Router, send};
use benches::table::{Table, in_braces};
use criterion::{BatchSize, Bencher, Criterion};
use fs_router::__private::{RequestPath, Trie, parse_path};

fn requests(criterion: &mut Criterion) {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()
        .unwrap();
    let _context = runtime.enter();
    for mut case in cases::all() {
        let mut group = criterion.benchmark_group(&case.name);
        group.bench_function("fs-router", |bencher| {
            time(bencher, &mut case.ours, &case.probes)
        });
        group.bench_function("axum", |bencher| {
            time(bencher, &mut case.axum, &case.probes)
        });
    }
}

/// Making the requests is not timed. Batches are small, so that they stay in the cache.
fn time(bencher: &mut Bencher<'_>, router: &mut impl Router, probes: &[Probe]) {
    let mut requests = probes.iter().cycle().map(Probe::request);
    let next = || requests.next().unwrap();
    bencher.iter_batched(
        next,
        |request| send(router, request),
        BatchSize::NumIterations(64),
    );
}

fn matching(criterion: &mut Criterion) {
    for (size, table) in Table::all() {
        let (mut ours, mut matchit) = (Trie::default(), matchit::Router::new());
        let paths: BTreeSet<_> = table.operations.iter().map(|(_, path)| path).collect();
        for path in paths {
            *ours.slot(&parse_path(path).unwrap()) = Some(());
            matchit.insert(in_braces(path), ()).unwrap();
        }
        for (kind, requests) in [("hits", table.hits()), ("misses", table.misses())] {
            let ours = |path: &str| ours.find(RequestPath::new(path, false).unwrap()).is_some();
            let matchit = |path: &str| matchit.at(path).is_ok();
            for (_, path) in &requests {
                assert_eq!([ours(path), matchit(path)], [kind == "hits"; 2], "{path}");
            }
            let mut group = criterion.benchmark_group(format!("match-{size}-{kind}"));
            let mut requests = requests.iter().cycle();
            let mut next = || black_box(&*requests.next().unwrap().1);
            group.bench_function("fs-router", |bencher| bencher.iter(|| ours(next())));
            group.bench_function("matchit", |bencher| bencher.iter(|| matchit(next())));
        }
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_millis(1500))
        .nresamples(10_000)
        .configure_from_args();
    requests(&mut criterion);
    matching(&mut criterion);
    criterion.final_summary();
}
