//! The shedder in front of simulated backends, with paused time and seeded arrivals.

mod simulation;

use std::time::Duration;

use onion_load_shedder::LoadShedder;
use testkit::get;

use crate::simulation::{Backend, Simulation, lowest, mean};

const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// Each serves 200 requests a second.
fn backends() -> [Backend; 4] {
    [
        Backend::new(1, ms(5)),
        Backend::new(10, ms(50)),
        Backend::new(60, ms(300)),
        Backend::new(10, ms(50)).uneven(),
    ]
}

#[tokio::test]
async fn keeps_the_middleware_contract() {
    testkit::check_contract(LoadShedder::new(), "load-shedder", &[]).await;
}

#[tokio::test(start_paused = true)]
async fn most_of_the_capacity_is_served_however_much_is_offered() {
    for rate in [600.0, 2000.0] {
        for backend in backends() {
            let app = Simulation::new(Some(LoadShedder::new()), [backend]);
            let [outcome] = app.offer([rate], 10).await;
            let served = &outcome.served[3..];
            assert!(
                mean(served) >= 185 && lowest(served) >= 150,
                "{rate}: {outcome:?}"
            );
        }
    }
    let bare = Simulation::new(None, [Backend::new(10, ms(50))]);
    let [outcome] = bare.offer([2000.0], 6).await;
    assert!(mean(&outcome.served[3..]) < 50, "{outcome:?}");
}

#[tokio::test(start_paused = true)]
async fn a_sudden_overload_costs_a_quick_route_little() {
    let app = Simulation::new(Some(LoadShedder::new()), [Backend::new(10, ms(50))]);
    let [outcome] = app.offer([2000.0], 3).await;
    assert!(lowest(&outcome.served) >= 170, "{outcome:?}");
}

#[tokio::test(start_paused = true)]
async fn next_to_nothing_is_shed_below_the_capacity() {
    for backend in backends() {
        let app = Simulation::new(Some(LoadShedder::new()), [backend]);
        let [outcome] = app.offer([140.0], 60).await;
        assert!(
            outcome.shed < 8 && mean(&outcome.served) > 130,
            "{outcome:?}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn it_follows_a_capacity_that_changes_and_ends_with_the_overload() {
    let backend = Backend::new(10, ms(50));
    let app = Simulation::new(Some(LoadShedder::new()), [backend.clone()]);
    app.offer([1200.0], 3).await;
    for (workers, time, capacity) in [
        (5, 50, 100),
        (10, 50, 200),
        (20, 50, 400),
        (20, 100, 200),
        (40, 400, 100),
        (40, 100, 400),
    ] {
        backend.change(workers, ms(time)).await;
        let [outcome] = app.offer([1200.0], 9).await;
        assert!(
            mean(&outcome.served[6..]) >= capacity * 85 / 100,
            "{capacity}: {outcome:?}"
        );
    }
    app.offer([100.0], 3).await;
    let [outcome] = app.offer([280.0], 10).await;
    assert_eq!(outcome.shed, 0);
}

#[tokio::test(start_paused = true)]
async fn a_route_that_gets_slower_but_keeps_up_is_left_alone() {
    let backend = Backend::new(1000, ms(20));
    let app = Simulation::new(Some(LoadShedder::new()), [backend.clone()]);
    app.offer([140.0], 3).await;
    backend.change(1000, ms(600)).await;
    let [outcome] = app.offer([140.0], 20).await;
    assert_eq!(outcome.shed, 0);
}

#[tokio::test(start_paused = true)]
async fn a_quick_route_neither_hides_a_slow_ones_overload_nor_suffers_from_it() {
    let app = Simulation::new(
        Some(LoadShedder::new()),
        [Backend::new(50, ms(1)), Backend::new(60, ms(300))],
    );
    let [quick, slow] = app.offer([500.0, 1000.0], 10).await;
    assert_eq!(quick.shed, 0);
    assert!(mean(&slow.served[3..]) >= 180, "{slow:?}");
}

#[tokio::test(start_paused = true)]
async fn routes_that_share_a_backend_keep_its_queue_short() {
    let pool = Backend::new(10, ms(5));
    let app = Simulation::new(
        Some(LoadShedder::new()),
        [pool.taking(ms(100)), pool.taking(ms(30)), pool],
    );
    app.offer([200.0; 3], 3).await;
    let outcomes = app.offer([200.0; 3], 40).await;
    let busy = (outcomes.iter().zip([100, 30, 5])).map(|(own, time)| mean(&own.served) * time);
    assert!(busy.sum::<usize>() > 9000, "{outcomes:?}");
    assert!(
        outcomes
            .iter()
            .all(|own| own.given_up == 0 && mean(&own.served) > 10),
        "{outcomes:?}"
    );
}

#[tokio::test(start_paused = true)]
async fn requests_that_hang_do_not_close_a_route_for_good() {
    let backend = Backend::new(1000, ms(86_400_000));
    let app = Simulation::new(Some(LoadShedder::new()), [backend.clone()]);
    app.offer([200.0], 5).await;
    // These never give up, and take each place that comes free.
    for _ in 0..150 {
        let router = app.router.clone();
        tokio::spawn(async move { get("/0").open(&router).await });
        tokio::time::sleep(ms(10)).await;
    }
    assert_eq!(get("/0").send(&app.router).await.status, 503);

    backend.speed_up(ms(5));
    let [outcome] = app.offer([100.0], 6).await;
    assert!(mean(&outcome.served[3..]) > 80, "{outcome:?}");
}

#[tokio::test(start_paused = true)]
async fn steady_timeouts_lower_the_limit_and_a_skipped_request_still_passes() {
    let shedder = LoadShedder::new().skip(|request| request.uri().query() == Some("health"));
    let app = Simulation::new(Some(shedder), [Backend::new(1000, ms(5000))]);
    app.offer([200.0], 3).await;
    let [outcome] = app.offer([200.0], 10).await;
    assert!(outcome.given_up < 60, "{outcome:?}");

    let crowd = (0..8).map(|_| get("/0").send(&app.router));
    let replies = Vec::from_iter(crowd.map(Box::pin));
    let refusal = futures_util::future::select_all(replies).await;
    assert_eq!(refusal.0.outcome(), (503, "overloaded"));
    assert_eq!(refusal.0.header("retry-after"), Some("1"));
    assert_eq!(get("/0?health").send(&app.router).await.status, 200);
}
