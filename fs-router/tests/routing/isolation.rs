//! What a request finds among its extensions, and what it leaves behind.

use std::net::SocketAddr;
use std::sync::Arc;

use fs_router::onion::RoutePattern;
use fs_router::prelude::*;
use fs_router::{Folder, Manifest, Route};
use http::Extensions;

use crate::{ask, builder, call, gist, mark, only, router, send};

#[derive(Clone)]
struct User;

async fn report(params: Params, extensions: Extensions) -> String {
    let peer = extensions.get::<ConnectInfo<SocketAddr>>();
    format!(
        "user={} peer={:?} pattern={:?} id={:?}",
        extensions.get::<User>().is_some(),
        peer.map(|peer| peer.ip()),
        extensions.get().map(RoutePattern::as_str),
        params.get("id"),
    )
}

#[tokio::test]
async fn a_request_keeps_the_extensions_that_it_came_with() {
    let router = router(Folder::new().folder("report", only(Route::any(report))));
    let reply = send(
        &router,
        call("GET /report").peer("192.0.2.2").extension(User),
    )
    .await;
    assert_eq!(
        gist(&reply),
        r#"user=true peer=Some(192.0.2.2) pattern=Some("/report") id=None"#
    );
}

#[tokio::test]
async fn one_routers_refusal_hook_does_not_reach_the_next_router() {
    let root = || only(Route::any(async |_: Params| Error::conflict("Sold out")));
    let hooked = builder(root())
        .refusals(|_: &Error| "hooked")
        .build()
        .unwrap();
    let plain = builder(root()).build().unwrap();
    assert_eq!(gist(&ask(&hooked, "GET /").await), "hooked");
    assert_eq!(gist(&ask(&plain, "GET /").await), "409");
}

#[tokio::test]
async fn a_dropped_router_lets_go_of_its_state() {
    fn lend(request: &mut Request, state: &Arc<()>) -> Flow {
        request.extensions_mut().insert(Arc::clone(state));
        Flow::Continue
    }
    let handlers = || {
        Folder::new()
            .route(Route::new(Method::GET, async || ()))
            .route(Route::new(Method::PUT, async |_: State<Arc<()>>| ()))
    };
    for line in [
        "GET /api/7",
        "PUT /api/7",
        "GET /api/lent",
        "PUT /api/lent",
        "POST /api/7",
        "GET /miss",
    ] {
        let state = Arc::new(());
        let root = Folder::new()
            .folder("[id]", handlers().middleware(mark("folder")))
            .folder("lent", handlers().middleware(lend));
        let router = FsRouter::builder(Manifest::with_state(root, Arc::clone(&state)));
        let router = router.build().unwrap();
        ask(&router, line).await;
        assert!(Arc::strong_count(&state) > 1);
        drop(router);
        assert_eq!(Arc::strong_count(&state), 1, "after {line}");
    }
}
