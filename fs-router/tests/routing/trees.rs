//! Prefixes, several trees in one router, and the fallback.

use fs_router::prelude::*;
use fs_router::{Manifest, Route};

use crate::{ask, builder, expect, mark, only, tree, way_out};

fn manifest(lines: &[&str]) -> Manifest {
    Manifest::new(tree(lines))
}

#[tokio::test]
async fn the_prefix_is_api_unless_it_is_set() {
    let router = FsRouter::builder(manifest(&["GET /", "GET a"]))
        .build()
        .unwrap();
    let table = [
        ("GET /api", "GET /"),
        ("GET /api/", "GET /"),
        ("GET /api/a", "GET a"),
        ("GET /apia", "404"),
        ("GET /a", "404"),
    ];
    expect(&router, &table).await;
}

#[tokio::test]
async fn a_prefix_is_spelt_like_folders_with_any_slashes() {
    for (prefix, line, answer) in [
        ("", "GET /a", "GET a"),
        ("/", "GET /a", "GET a"),
        ("v1", "GET /v1/a", "GET a"),
        ("/api/v1/", "GET /api/v1/a", "GET a"),
        ("/caf\u{e9}", "GET /caf%C3%A9/a", "GET a"),
        ("/t/[tenant]", "GET /t/acme/a", "GET a tenant=acme"),
    ] {
        let router = builder(tree(&["GET a"])).prefix(prefix).build().unwrap();
        expect(&router, &[(line, answer)]).await;
    }
}

#[tokio::test]
async fn merged_and_nested_trees_keep_their_own_state_and_middleware() {
    let stateful = |method, name: &'static str| {
        let route = Route::new(method, async |State(name): State<&'static str>| name);
        Manifest::with_state(only(route).middleware(mark(name)), name)
    };
    let router = FsRouter::builder(stateful(Method::GET, "first"))
        .merge(stateful(Method::POST, "merged"))
        .nest("/admin", stateful(Method::GET, "nested"))
        .middleware(mark("global"))
        .prefix("/v1")
        .build()
        .unwrap();
    for (line, name) in [
        ("GET /v1", "first"),
        ("POST /v1", "merged"),
        ("GET /admin", "nested"),
    ] {
        let reply = ask(&router, line).await;
        assert_eq!(
            (reply.text(), way_out(&reply)),
            (name, format!("{name} global"))
        );
    }
    let reply = ask(&router, "OPTIONS /v1").await;
    assert_eq!(reply.header("allow"), Some("GET, HEAD, POST, OPTIONS"));
    assert_eq!(way_out(&reply), "global");
}

#[tokio::test]
async fn a_miss_in_a_nested_tree_backtracks_into_the_others() {
    let router = FsRouter::builder(manifest(&["GET [team]/members", "GET [...]"]))
        .nest("/api/admin", manifest(&["GET stats"]))
        .nest("/health", manifest(&["GET live"]))
        .nest("/", manifest(&["GET [service]/version"]))
        .build()
        .unwrap();
    let table = [
        ("GET /api/admin/stats", "GET stats"),
        ("GET /api/admin/members", "GET [team]/members team=admin"),
        ("GET /api/admin/other", "GET [...] <admin|other>"),
        (
            "GET /health/version",
            "GET [service]/version service=health",
        ),
        ("GET /health/other", "404"),
    ];
    expect(&router, &table).await;
}

#[tokio::test]
async fn a_miss_under_an_api_prefix_is_never_a_page() {
    let router = FsRouter::builder(manifest(&["GET a", "GET [id]/b"]))
        .nest("/admin", manifest(&["GET stats"]))
        .pages(manifest(&["GET [...]"]))
        .build()
        .unwrap();
    let table = [
        ("GET /api", "404"),
        ("GET /api/other", "404"),
        ("GET /admin/other", "404"),
        ("GET /other", "GET [...] <other>"),
    ];
    expect(&router, &table).await;
}

#[tokio::test]
async fn the_fallback_replaces_the_404_alone_behind_global_middleware() {
    let router = builder(tree(&["GET a"]).middleware(mark("folder")))
        .prefix("/api")
        .fallback(async |request: Request| format!("lost at {}", request.uri()))
        .middleware(mark("global"))
        .build()
        .unwrap();
    let table = [
        ("GET /b", "lost at /b"),
        ("POST /api/b", "lost at /api/b"),
        ("POST /api/a", "405"),
        ("GET /api/%FF", "400"),
    ];
    expect(&router, &table).await;
    assert_eq!(way_out(&ask(&router, "GET /api/b").await), "global");
}
