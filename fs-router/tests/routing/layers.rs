//! Tower's own layers in a tree's folders.

use std::time::Duration;

use fs_router::prelude::*;
use fs_router::{Folder, Route};
use tokio::time::{Instant, sleep};
use tower::ServiceBuilder;
use tower::buffer::BufferLayer;
use tower::limit::ConcurrencyLimitLayer;
use tower::timeout::TimeoutLayer;
use tower::util::MapRequestLayer;
use tower_http::limit::RequestBodyLimitLayer;

use crate::{ask, builder, call, expect, gist, mark, only, router, send, tree, way_in, way_out};

const SECOND: Duration = Duration::from_secs(1);

/// The routes `a` and `b`, which take a second each.
fn slow() -> Folder {
    let route = || {
        only(Route::any(async || {
            sleep(SECOND).await;
            "done"
        }))
    };
    Folder::new().folder("a", route()).folder("b", route())
}

fn one_at_a_time() -> impl Stack {
    Onion::new().layer(ConcurrencyLimitLayer::new(1))
}

#[tokio::test(start_paused = true)]
async fn a_folders_concurrency_limit_is_shared_by_its_routes_and_no_others() {
    let root = Folder::new()
        .folder("one", slow().middleware(one_at_a_time))
        .folder("two", slow().middleware(one_at_a_time));
    let router = router(root);
    for (first, second, seconds) in [
        ("GET /one/a", "GET /one/b", 2),
        ("GET /one/a", "PUT /one/a", 2),
        ("GET /one/a", "GET /two/a", 1),
    ] {
        let start = Instant::now();
        let replies = tokio::join!(ask(&router, first), ask(&router, second));
        assert_eq!([gist(&replies.0), gist(&replies.1)], ["done"; 2]);
        assert_eq!(start.elapsed().as_secs(), seconds, "{first} with {second}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_request_that_is_dropped_gives_its_permit_back() {
    let router = router(slow().middleware(one_at_a_time));
    let abandoned = tokio::time::timeout(SECOND / 2, ask(&router, "GET /a"));
    assert!(abandoned.await.is_err());
    let next = tokio::time::timeout(SECOND * 2, ask(&router, "GET /b"));
    assert_eq!(gist(&next.await.unwrap()), "done");
}

#[tokio::test]
async fn layers_with_back_pressure_keep_their_place_among_functions() {
    let pressed = |before, after| {
        Onion::new()
            .with(mark(before))
            .layer(BufferLayer::<Request>::new(1))
            .layer(ConcurrencyLimitLayer::new(1))
            .with(mark(after))
    };
    let root = only(Route::any(way_in)).middleware(pressed("c", "d"));
    let router = builder(root).middleware(pressed("a", "b")).build().unwrap();
    let replies = tokio::join!(
        ask(&router, "GET /"),
        ask(&router, "PUT /"),
        ask(&router, "GET /")
    );
    for reply in <[_; 3]>::from(replies) {
        assert_eq!((reply.text(), &*way_out(&reply)), ("a b c d", "d c b a"));
    }
}

#[tokio::test]
async fn a_router_can_itself_stand_behind_back_pressure() {
    use tower::ServiceExt;

    let service = ServiceBuilder::new()
        .buffer(1)
        .concurrency_limit(1)
        .service(router(tree(&["GET [id]"])));
    for id in ["1", "2"] {
        let response = service
            .clone()
            .oneshot(testkit::get(&format!("/{id}")).build());
        let reply = testkit::Reply::read(response.await.unwrap()).await;
        assert_eq!(reply.text(), format!("GET [id] id={id}"));
    }
}

#[tokio::test(start_paused = true)]
async fn a_layers_error_is_a_refusal_that_outer_middleware_transforms() {
    let shed = ServiceBuilder::new().load_shed().concurrency_limit(1);
    let root = Folder::new()
        .middleware(mark("outer"))
        .folder(
            "timed",
            slow().middleware(Onion::new().layer(TimeoutLayer::new(SECOND / 2))),
        )
        .folder("shed", slow().middleware(Onion::new().layer(shed)));
    let router = router(root);

    let late = ask(&router, "GET /timed/a").await;
    assert_eq!(
        (late.outcome(), &*way_out(&late)),
        ((504, "timeout"), "outer")
    );
    let (first, second) =
        tokio::join!(biased; ask(&router, "GET /shed/a"), ask(&router, "GET /shed/b"));
    assert_eq!(gist(&first), "done");
    assert_eq!(
        (second.outcome(), &*way_out(&second)),
        ((503, "overloaded"), "outer")
    );
}

#[tokio::test]
async fn a_layer_may_change_the_type_of_both_bodies() {
    let repeat =
        async |params: Params, body: String| format!("{} {body}", params.get("id").unwrap());
    let limited =
        only(Route::any(repeat)).middleware(Onion::new().layer(RequestBodyLimitLayer::new(3)));
    let router = router(Folder::new().folder("[id]", limited));
    for (body, answer) in [("tea", "7 tea"), ("coffee", "413")] {
        assert_eq!(
            gist(&send(&router, call("POST /7").body(body)).await),
            answer
        );
    }
}

#[tokio::test]
async fn a_layer_that_drops_the_extensions_is_told_to_carry_them_over() {
    let forgetful = MapRequestLayer::new(|request: Request| Request::new(request.into_body()));
    let root = tree(&["GET b"]).group(tree(&["GET a"]).middleware(Onion::new().layer(forgetful)));
    let router = router(root);
    let reply = ask(&router, "GET /a").await;
    assert_eq!(reply.text(), "Internal Server Error");
    assert!(reply.cause().contains("carry them over"), "{reply:?}");
    expect(&router, &[("GET /b", "GET b")]).await;
}

#[tokio::test]
async fn a_handler_is_called_inside_what_a_layer_puts_around_the_routers_future() {
    tokio::task_local! {
        static TENANT: &'static str;
    }
    let tenant = || std::future::ready(TENANT.try_with(|name| *name).unwrap_or("nobody"));
    let root = Folder::new()
        .folder("alone", only(Route::any(tenant)))
        .folder("prompt", only(Route::any(move |_: Method| tenant())))
        .folder("waiting", only(Route::any(move |_: String| tenant())));
    let mut router = router(root);
    for line in ["GET /alone", "GET /prompt", "GET /waiting"] {
        let future = tower::Service::call(&mut router, crate::call(line).build());
        let reply = testkit::Reply::read(TENANT.scope("ada", future).await.unwrap()).await;
        assert_eq!(reply.text(), "ada", "{line}");
    }
}
