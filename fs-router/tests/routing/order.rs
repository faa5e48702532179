//! The order of middleware, on the way in and on the way out.

use fs_router::prelude::*;
use fs_router::{Folder, Limits, Route};

use crate::{ask, builder, gist, mark, only, router, tree, way_in, way_out};

/// Middleware at every level. `at_folder` sits between the marks `root` and `folder`.
fn layered(at_folder: fn(&mut Request) -> Flow) -> FsRouter {
    let file = only(Route::new(Method::GET, way_in))
        .middleware(mark("file"))
        .method_middleware(Method::GET, mark("method"));
    let folder = Folder::new()
        .middleware(at_folder)
        .middleware(mark("folder"))
        .group(file);
    let root = Folder::new()
        .folder("a", folder)
        .folder("b", only(Route::new(Method::GET, way_in)))
        .middleware(mark("root"));
    builder(root)
        .middleware(Onion::new().with(mark("first")).with(mark("second")))
        .middleware(mark("third"))
        .build()
        .unwrap()
}

#[tokio::test]
async fn middleware_runs_from_global_to_method_and_back() {
    let reply = ask(&layered(|_| Flow::Continue), "GET /a").await;
    assert_eq!(reply.text(), "first second third root folder file method");
    assert_eq!(
        way_out(&reply),
        "method file folder root third second first"
    );
}

#[tokio::test]
async fn a_folders_middleware_does_not_reach_its_sibling() {
    let reply = ask(&layered(|_| Flow::respond(StatusCode::GONE)), "GET /b").await;
    assert_eq!(reply.text(), "first second third root");
}

#[tokio::test]
async fn an_early_response_skips_what_is_inside_and_is_still_transformed() {
    let reply = ask(&layered(|_| Flow::respond("early")), "GET /a").await;
    assert_eq!(reply.text(), "early");
    assert_eq!(way_out(&reply), "root third second first");
}

#[tokio::test]
async fn an_async_transform_keeps_its_place_among_the_others() {
    let router = layered(|_| {
        Flow::after_async(async |mut response: Response| {
            tokio::task::yield_now().await;
            response
                .headers_mut()
                .append("x-out", HeaderValue::from_static("async"));
            response
        })
    });
    let reply = ask(&router, "GET /a").await;
    assert_eq!(
        way_out(&reply),
        "method file folder async root third second first"
    );
}

#[tokio::test]
async fn global_middleware_sees_the_routers_own_answers() {
    let router = builder(tree(&["GET a"]))
        .limits(Limits::new().uri(20))
        .middleware(mark("global"));
    let router = router.build().unwrap();
    for (line, status) in [
        ("GET /b", 404),
        ("PUT /a", 405),
        ("OPTIONS /a", 204),
        ("GET /%FF", 400),
        ("GET /a?far-too-long-for-the-limit", 414),
        ("GET /openapi.json", 200),
    ] {
        let reply = ask(&router, line).await;
        assert_eq!(
            (reply.status.as_u16(), &*way_out(&reply)),
            (status, "global"),
            "{line}"
        );
    }
}

#[tokio::test]
async fn a_guard_answers_before_the_body_is_judged() {
    let guard = |_: &mut Request| Flow::respond(StatusCode::UNAUTHORIZED);
    let handler = async |Json(number): Json<u8>| number.to_string();
    let router = router(only(Route::new(Method::POST, handler)).middleware(guard));
    assert_eq!(gist(&ask(&router, "POST /").await), "401");
}

#[tokio::test]
async fn middleware_hands_typed_values_to_the_handler() {
    #[derive(Clone)]
    struct User(&'static str);

    let sign_in = |request: &mut Request| {
        request.extensions_mut().insert(User("Ada"));
        Flow::Continue
    };
    let handler = async |Extension(user): Extension<User>| user.0;
    let router = router(only(Route::new(Method::GET, handler)).middleware(sign_in));
    assert_eq!(gist(&ask(&router, "GET /").await), "Ada");
}
