//! Which handler a method gets, and the answers that nobody has to write.

use fs_router::prelude::*;
use fs_router::{Folder, Route};

use crate::{ask, echo, expect, mark, only, router, tree, way_out};

#[tokio::test]
async fn the_url_is_chosen_before_the_method() {
    let router = router(tree(&["GET products/featured", "POST products/[id]"]));
    let reply = ask(&router, "POST /products/featured").await;
    assert_eq!(reply.outcome(), (405, "method_not_allowed"));
    assert_eq!(reply.header("allow"), Some("GET, HEAD, OPTIONS"));
}

#[tokio::test]
async fn options_and_the_405_list_what_the_url_takes() {
    for (routes, allow) in [
        (&["POST a"][..], "POST, OPTIONS"),
        (&["HEAD a"], "HEAD, OPTIONS"),
        (
            &["DELETE (x)/a", "GET (y)/a", "PUT a"],
            "GET, HEAD, PUT, DELETE, OPTIONS",
        ),
        (&["PURGE a", "GET a"], "GET, HEAD, PURGE, OPTIONS"),
    ] {
        let router = router(tree(routes));
        for (line, status) in [("OPTIONS /a", 204), ("PATCH /a", 405), ("BREW /a", 405)] {
            let reply = ask(&router, line).await;
            assert_eq!(reply.status, status, "{line} in {routes:?}");
            assert_eq!(reply.header("allow"), Some(allow), "{line} in {routes:?}");
        }
    }
}

#[tokio::test]
async fn a_miss_is_a_404_for_every_method() {
    let router = router(tree(&["GET a/b"]));
    for line in ["GET /", "GET /a", "POST /a/b/c", "OPTIONS /a", "HEAD /a"] {
        let reply = ask(&router, line).await;
        assert_eq!(reply.outcome(), (404, "not_found"), "{line}");
        assert_eq!(reply.header("allow"), None, "{line}");
    }
}

#[tokio::test]
async fn a_written_handler_wins_over_any_and_over_the_automatic_ones() {
    let named = |method: &str, name: &'static str| {
        let handler = move || async move { [("x-handler", name)] };
        match method {
            "ANY" => Route::any(handler),
            method => Route::new(method.parse().unwrap(), handler),
        }
    };
    for (written, method, handler) in [
        (&["GET", "ANY"][..], "GET", "GET"),
        (&["GET", "ANY"], "HEAD", "GET"),
        (&["GET", "ANY"], "OPTIONS", "ANY"),
        (&["GET", "ANY"], "POST", "ANY"),
        (&["GET", "ANY"], "PURGE", "ANY"),
        (&["ANY"], "HEAD", "ANY"),
        (&["GET", "HEAD"], "HEAD", "HEAD"),
        (&["GET", "OPTIONS"], "OPTIONS", "OPTIONS"),
    ] {
        let add = |folder: Folder, name: &&'static str| folder.route(named(name, name));
        let router = router(written.iter().fold(Folder::new(), add));
        let reply = ask(&router, &format!("{method} /")).await;
        assert_eq!(
            reply.header("x-handler"),
            Some(handler),
            "{method} in {written:?}"
        );
    }
}

#[tokio::test]
async fn head_has_the_length_of_get_or_none_but_never_zero() {
    let streamed = async || testkit::stream().1;
    let stated = async || [("content-length", "99")];
    let root = Folder::new()
        .folder(
            "sized",
            only(Route::new(Method::GET, async || "twelve bytes")),
        )
        .folder("stream", only(Route::new(Method::GET, streamed)))
        .folder("nothing", only(Route::new(Method::GET, async || NoContent)))
        .folder("silent", only(Route::new(Method::HEAD, async || ())))
        .folder("stated", only(Route::new(Method::HEAD, stated)));
    let router = router(root);
    let nested = axum::Router::new().nest_service("/v2", router.clone());
    let address = testkit::serve(nested).await;

    for (path, length) in [
        ("sized", Some("12")),
        ("stream", None),
        ("nothing", None),
        ("silent", None),
        ("stated", Some("99")),
    ] {
        let over_a_socket = testkit::request("HEAD", &format!("/v2/{path}")).send_to(address);
        for reply in [
            ask(&router, &format!("HEAD /{path}")).await,
            over_a_socket.await,
        ] {
            assert!(reply.status.is_success(), "{path}: {reply:?}");
            assert_eq!(
                (reply.header("content-length"), reply.text()),
                (length, ""),
                "{path}"
            );
        }
    }
}

#[tokio::test]
async fn head_is_measured_after_the_transforms() {
    let lengthen = |_: &mut Request| Flow::after(|response| response.map(|_| "longer".into()));
    let router = router(only(echo("GET", "x")).middleware(lengthen));
    assert_eq!(
        ask(&router, "HEAD /").await.header("content-length"),
        Some("6")
    );
}

#[tokio::test]
async fn method_middleware_runs_for_its_method_and_that_of_get_also_for_head() {
    let root = tree(&["GET a", "POST a", "ANY b", "HEAD c"])
        .method_middleware(Method::GET, mark("get"))
        .method_middleware(Method::HEAD, mark("head"))
        .method_middleware(Method::POST, mark("post"))
        .method_middleware(Method::OPTIONS, mark("options"))
        .method_middleware("PURGE".parse().unwrap(), mark("purge"));
    let router = router(root);
    for (line, passed) in [
        ("GET /a", "get"),
        ("HEAD /a", "head get"),
        ("POST /a", "post"),
        ("OPTIONS /a", "options"),
        ("PURGE /a", ""),
        ("HEAD /b", "head get"),
        ("POST /b", "post"),
        ("PURGE /b", "purge"),
        ("PUT /b", ""),
        ("HEAD /c", "head get"),
    ] {
        assert_eq!(way_out(&ask(&router, line).await), passed, "{line}");
    }
    expect(&router, &[("PURGE /a", "405")]).await;
}

#[tokio::test]
async fn options_and_the_405_pass_what_all_handlers_of_the_url_share() {
    let root = Folder::new()
        .middleware(mark("root"))
        .group(tree(&["GET both"]).middleware(mark("public")))
        .group(tree(&["DELETE both", "DELETE own"]).middleware(mark("staff")));
    let router = router(root);
    for (line, passed) in [
        ("GET /both", "public root"),
        ("DELETE /both", "staff root"),
        ("OPTIONS /both", "root"),
        ("PUT /both", "root"),
        ("OPTIONS /own", "staff root"),
        ("PUT /own", "staff root"),
        ("GET /neither", ""),
    ] {
        assert_eq!(way_out(&ask(&router, line).await), passed, "{line}");
    }
}
