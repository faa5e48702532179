//! Which route a path leads to, and with which parameters.

use fs_router::onion::RoutePattern;
use fs_router::prelude::*;
use fs_router::{Folder, Limits, Route};

use crate::{ask, builder, expect, only, router, tree};

#[tokio::test]
async fn a_name_matches_however_it_is_composed_or_escaped() {
    for line in ["GET men\u{fc}", "GET menu\u{308}"] {
        let router = router(tree(&[line]));
        let requests = [
            "GET /men%C3%BC",
            "GET /men%c3%bc",
            "GET /menu%CC%88",
            "GET /%6Den%C3%BC",
            "GET /men\u{fc}",
            "GET /menu\u{308}",
        ];
        expect(&router, &requests.map(|request| (request, line))).await;
        expect(&router, &[("GET /menu", "404"), ("GET /Men%C3%BC", "404")]).await;
    }
}

#[tokio::test]
async fn a_path_is_split_first_and_then_decoded_once() {
    let router = router(tree(&[
        "GET tags/[name]",
        "GET tags/x/y",
        "GET 100%",
        "GET f/[...path]",
    ]));
    let table = [
        ("GET /tags/x%2Fy", "GET tags/[name] name=x/y"),
        ("GET /tags/x%252Fy", "GET tags/[name] name=x%2Fy"),
        ("GET /tags/x/y", "GET tags/x/y"),
        ("GET /tags/a+b%20c?name=d/e", "GET tags/[name] name=a+b c"),
        ("GET /tags/u%CC%88", "GET tags/[name] name=u\u{308}"),
        ("GET /tags/%252E%252E", "GET tags/[name] name=%2E%2E"),
        ("GET /tags/...", "GET tags/[name] name=..."),
        ("GET /tags%2Fx", "404"),
        ("GET /100%25", "GET 100%"),
        ("GET /f/a%2Fb/c", "GET f/[...path] path=a/b/c <a/b|c>"),
        ("GET http://shop.example/tags/x", "GET tags/[name] name=x"),
    ];
    expect(&router, &table).await;
}

#[tokio::test]
async fn bad_escapes_and_dot_segments_get_a_400() {
    let router = router(tree(&["GET items/[id]", "GET [...]"]));
    for path in [
        "/items/%FF",
        "/items/5%",
        "/items/%2",
        "/items/%zz",
        "/items/%C3/%BC",
        "/items/%C0%AE",
        "/items/.",
        "/items/..",
        "/items/../items/5",
        "/./items/5",
        "/items/%2e%2E",
        "/items/.%2e/",
    ] {
        let reply = ask(&router, &format!("GET {path}")).await;
        assert_eq!(reply.outcome(), (400, "malformed_path"), "{path}");
    }
    expect(
        &router,
        &[("GET /items/5?q=%FF/../%", "GET items/[id] id=5")],
    )
    .await;
}

#[tokio::test]
async fn a_dead_end_backtracks_and_leaves_no_parameter_behind() {
    let router = router(tree(&[
        "GET shop/new/edit",
        "GET shop/[id]/stock",
        "GET shop/[...]",
    ]));
    let table = [
        ("GET /shop/new/edit", "GET shop/new/edit"),
        ("GET /shop/new/stock", "GET shop/[id]/stock id=new"),
        ("GET /shop/new/zzz", "GET shop/[...] <new|zzz>"),
        ("GET /shop/new", "GET shop/[...] <new>"),
        ("GET /shop/7/stock/more", "GET shop/[...] <7|stock|more>"),
    ];
    expect(&router, &table).await;
}

#[tokio::test]
async fn sibling_parameters_keep_their_own_names() {
    let router = router(tree(&["GET u/[id]/posts", "GET u/[name]/avatar"]));
    let table = [
        ("GET /u/7/posts", "GET u/[id]/posts id=7"),
        ("GET /u/ada/avatar", "GET u/[name]/avatar name=ada"),
    ];
    expect(&router, &table).await;
}

#[tokio::test]
async fn a_wildcard_takes_zero_or_more_segments() {
    let table = [
        ("GET /files", "GET files/[...]"),
        ("GET /files/", "GET files/[...]"),
        ("GET /files/a/b", "GET files/[...] <a|b>"),
        ("GET /files/a/b/", "GET files/[...] <a|b>"),
        ("GET /named", "GET named/[...path] path="),
        ("GET /filesystem", "404"),
    ];
    expect(
        &router(tree(&["GET files/[...]", "GET named/[...path]"])),
        &table,
    )
    .await;
}

#[tokio::test]
async fn a_folders_own_route_wins_over_its_empty_wildcard() {
    let table = [
        ("GET /files", "GET files"),
        ("GET /files/", "GET files"),
        ("GET /files/a/b", "GET files/[...] <a|b>"),
    ];
    expect(&router(tree(&["GET files/[...]", "GET files"])), &table).await;
}

#[tokio::test]
async fn an_empty_segment_matches_nothing() {
    let router = router(tree(&["GET a/b", "GET a/[x]/b", "GET [...]"]));
    let requests = [
        "GET //",
        "GET //a/b",
        "GET /a//b",
        "GET /a/b//",
        "GET /x/y//z",
        "OPTIONS *",
    ];
    expect(&router, &requests.map(|request| (request, "404"))).await;
}

#[tokio::test]
async fn a_trailing_slash_is_ignored_unless_strict() {
    let routes = ["GET /", "GET a", "GET b/[id]", "GET c/[...]"];
    let lenient = router(tree(&routes));
    let strict = builder(tree(&routes)).strict_slash(true).build().unwrap();
    for (path, answer) in [
        ("/a", "GET a"),
        ("/b/7", "GET b/[id] id=7"),
        ("/c", "GET c/[...]"),
        ("/c/d", "GET c/[...] <d>"),
    ] {
        let (bare, slashed) = (format!("GET {path}"), format!("GET {path}/"));
        expect(&lenient, &[(&bare, answer), (&slashed, answer)]).await;
        expect(&strict, &[(&bare, answer), (&slashed, "404")]).await;
    }
    expect(&strict, &[("GET /", "GET /")]).await;
}

#[tokio::test]
async fn a_uri_past_the_limit_gets_a_414_that_names_it() {
    for (limits, longest, named) in [
        (Limits::new(), 16 << 10, "16 KiB"),
        (Limits::new().uri(50), 50, "50 bytes"),
    ] {
        let router = builder(tree(&["GET [...]"]))
            .limits(limits)
            .build()
            .unwrap();
        for start in ["/", "/?"] {
            let line = format!("GET {start}{}", "a".repeat(longest - start.len()));
            assert_eq!(ask(&router, &line).await.status, 200);
            let reply = ask(&router, &(line + "a")).await;
            assert_eq!(reply.outcome(), (414, "uri_too_long"));
            assert!(reply.text().contains(named), "{reply:?}");
        }
    }
}

#[tokio::test]
async fn middleware_reads_the_parameters_and_the_pattern() {
    let report = |request: &mut Request| {
        let pattern = request.extensions().get().map(RoutePattern::as_str);
        Flow::respond(format!("{pattern:?} {:?}", Params::of(request).get("id")))
    };
    let root = tree(&["GET (staff)/p/[id]/[...rest]"]);
    let table = [
        ("GET /p/7/x", r#"Some("/p/{id}/{*rest}") Some("7")"#),
        ("PUT /p/7", r#"Some("/p/{id}/{*rest}") Some("7")"#),
        ("GET /q", "None None"),
    ];
    expect(&builder(root).middleware(report).build().unwrap(), &table).await;
}

#[tokio::test]
async fn rewriting_the_uri_changes_neither_the_route_nor_its_parameters() {
    let rewrite = |request: &mut Request| {
        *request.uri_mut() = "/secret/1".parse().unwrap();
        Flow::Continue
    };
    let root = tree(&["GET open/[id]", "GET secret/[id]"]);
    let router = builder(root).middleware(rewrite).build().unwrap();
    expect(&router, &[("GET /open/7", "GET open/[id] id=7")]).await;
}

#[tokio::test]
async fn no_spelling_of_a_url_gets_past_its_guard() {
    let guarded = only(Route::any(async || "secret"))
        .middleware(|_: &mut Request| Flow::respond(StatusCode::UNAUTHORIZED));
    let router = router(Folder::new().folder("admin", guarded));
    let table = [
        ("GET /admin", "401"),
        ("HEAD /admin/", "401"),
        ("PURGE /%61dmin", "401"),
        ("get /admin?", "401"),
        ("GET /x/../admin", "400"),
        ("GET //admin", "404"),
        ("GET /ADMIN", "404"),
        ("GET /admin;x", "404"),
        ("GET /admin%2F", "404"),
    ];
    expect(&router, &table).await;
}
