//! Allocation counts are exact, so they can be held to.

use benches::cases::{Probe, send, shop_probes};
use benches::ours;
use benches::work::{Behaviour, COUNTS};
use fs_router::prelude::*;

fn count(work: impl FnOnce()) -> u64 {
    allocation_counter::measure(work).count_total
}

/// What a request costs once the thread is warm.
///
/// For the layers around the router, a response carries its route's pattern: in a box, and in a map
/// that costs two more unless the handler has left that of the request. Our own server has no such
/// layers, and pays none of this.
fn allocations_of(mut router: FsRouter, probe: &Probe) -> u64 {
    let mut exchange = |request| assert_eq!(send(&mut router, request).0, StatusCode::OK);
    exchange(probe.request());
    let request = probe.request();
    count(|| exchange(request))
}

fn allocations(router: FsRouter, path: &str) -> u64 {
    allocations_of(router, &Probe::new(Method::GET, path))
}

#[test]
fn a_static_route_allocates_twice_and_for_its_pattern() {
    assert_eq!(allocations(ours::router(), "/api/hello"), 2 + 3);
}

#[test]
fn a_handler_that_sees_its_request_adds_three() {
    assert_eq!(allocations(ours::router(), "/api/users/48/posts/17"), 5 + 1);
}

#[test]
fn an_onion_allocates_the_same_whatever_its_length() {
    for (behaviour, expected) in [
        (Behaviour::Continue, 6 + 1),
        (Behaviour::After, 6 + 1),
        (Behaviour::Early, 5 + 3),
    ] {
        for length in COUNTS {
            let counted = allocations(ours::layered(behaviour, length), "/api/hello");
            assert_eq!(counted, expected, "{length} of {behaviour:?}");
        }
    }
}

#[test]
fn each_folder_with_middleware_adds_one() {
    assert_eq!(allocations(ours::router(), "/api/one/two/three"), 8 + 1);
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
    assert_eq!(allocations(router, "/api/hello"), 7 + 1);
}

/// A guard's value and the growth of the extensions make two, and a JSON response two: its bytes and its
/// body. Of the whole route's further eight, six hold its input.
#[test]
fn a_guarded_route_with_json_allocates_the_same_whatever_its_response() {
    let [route, whole, _, list] =
        shop_probes().map(|(_, probe)| allocations_of(ours::router(), &probe));
    assert_eq!([route, list, whole], [10, 10, 18]);
}
