//! Allocation counts are exact, so they can be held to.

use benches::cases::{Probe, send};
use benches::ours;
use benches::work::{Behaviour, COUNTS, HELLO};
use fs_router::prelude::*;

fn count(work: impl FnOnce()) -> u64 {
    allocation_counter::measure(work).count_total
}

/// For the layers around the router, a response carries its route's pattern: in a map, the map's
/// table, and a box. The router's own server has no such layers, and does not pay this.
const PATTERN: u64 = 3;

/// What a request costs once the thread is warm, but for its [`PATTERN`].
fn allocations(mut router: FsRouter, path: &str) -> u64 {
    let probe = Probe::new(Method::GET, path);
    let mut exchange =
        |request| assert_eq!(send(&mut router, request), (StatusCode::OK, HELLO.len()));
    exchange(probe.request());
    let request = probe.request();
    count(|| exchange(request)) - PATTERN
}

#[test]
fn a_static_route_allocates_twice() {
    assert_eq!(allocations(ours::router(), "/api/hello"), 2);
}

#[test]
fn a_handler_that_sees_its_request_adds_three() {
    assert_eq!(allocations(ours::router(), "/api/users/48/posts/17"), 5);
}

#[test]
fn an_onion_allocates_the_same_whatever_its_length() {
    for (behaviour, expected) in [
        (Behaviour::Continue, 6),
        (Behaviour::After, 6),
        (Behaviour::Early, 5),
    ] {
        for length in COUNTS {
            let counted = allocations(ours::layered(behaviour, length), "/api/hello");
            assert_eq!(counted, expected, "{length} of {behaviour:?}");
        }
    }
}

#[test]
fn each_folder_with_middleware_adds_one() {
    assert_eq!(allocations(ours::router(), "/api/one/two/three"), 8);
}

#[test]
fn an_after_transform_that_captures_adds_one() {
    let capturing = |request: &mut Request| {
        let version = request.version();
        Flow::after(move |mut response| {
            *response.version_mut() = version;
            response
        })
    };
    let router = ours::builder().middleware(capturing).build().unwrap();
    assert_eq!(allocations(router, "/api/hello"), 7);
}
