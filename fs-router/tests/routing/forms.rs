//! Each form that a folder's `middleware` can take.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fs_router::onion::Middleware;
use fs_router::prelude::*;
use fs_router::{BoxError, BuildError, Folder, FolderMiddleware, Manifest, Route};

use crate::{ask, expect, gist, mark, only, way_in};

#[derive(Clone, Default)]
struct Shop {
    factory_calls: Arc<AtomicUsize>,
}

#[derive(Clone)]
struct Name(&'static str);

impl FromRef<Shop> for Name {
    fn from_ref(_: &Shop) -> Self {
        Self("part")
    }
}

fn behind<Kind>(middleware: impl FolderMiddleware<Shop, Kind>) -> Result<FsRouter, BuildError> {
    let root = only(Route::new(Method::GET, way_in)).middleware(middleware);
    FsRouter::builder(Manifest::with_state(root, Shop::default())).build()
}

#[tokio::test]
async fn a_function_may_be_async_take_state_and_return_a_result() {
    fn plain(request: &mut Request) -> Flow {
        mark("plain")(request)
    }
    async fn waiting(request: &mut Request) -> Flow {
        tokio::task::yield_now().await;
        mark("waiting")(request)
    }
    fn whole(request: &mut Request, _: &Shop) -> Flow {
        mark("whole")(request)
    }
    async fn part(request: &mut Request, name: &Name) -> Flow {
        tokio::task::yield_now().await;
        mark(name.0)(request)
    }
    fn passing(request: &mut Request, name: &Name) -> Result<Flow, Error> {
        Ok(mark(name.0)(request))
    }
    fn refusing(_: &mut Request) -> Result<Flow, StatusCode> {
        Err(StatusCode::GONE)
    }
    async fn failing(_: &mut Request, _: &Shop) -> Result<Flow, Error> {
        Ok(Flow::respond("x".parse::<u8>()?.to_string()))
    }
    struct Configured(&'static str);
    impl Middleware for Configured {
        async fn handle(&self, request: &mut Request) -> Result<Flow, Error> {
            Ok(mark(self.0)(request))
        }
    }

    for (router, expected) in [
        (behind(plain), "plain"),
        (behind(waiting), "waiting"),
        (behind(whole), "whole"),
        (behind(part), "part"),
        (behind(passing), "part"),
        (behind(refusing), "410"),
        (behind(failing), "500"),
        (behind(Configured("configured")), "configured"),
        (behind(None::<Configured>), ""),
    ] {
        assert_eq!(gist(&ask(&router.unwrap(), "GET /api").await), expected);
    }
}

#[tokio::test]
async fn a_factory_may_take_state_and_return_a_result() {
    fn plain() -> impl Stack {
        Onion::new().with(mark("one")).with(mark("two"))
    }
    fn empty() -> impl Stack {
        Onion::new()
    }
    fn whole(_: &Shop) -> impl Stack {
        Onion::new().with(mark("whole"))
    }
    fn part(name: &Name) -> Result<impl Stack, BoxError> {
        Ok(Onion::new().with(mark(name.0)))
    }
    fn fallible() -> Result<impl Stack, std::io::Error> {
        Ok(Onion::new().with(mark("fallible")))
    }

    for (router, expected) in [
        (behind(plain), "one two"),
        (behind(empty), ""),
        (behind(whole), "whole"),
        (behind(part), "part"),
        (behind(fallible), "fallible"),
    ] {
        assert_eq!(gist(&ask(&router.unwrap(), "GET /api").await), expected);
    }
}

#[test]
fn a_failing_factory_fails_the_build_and_is_named() {
    fn needs_a_key() -> Result<Onion, BoxError> {
        Err("KEY is not set".into())
    }
    let message = behind(needs_a_key).unwrap_err().to_string();
    assert!(
        message.ends_with("::needs_a_key: KEY is not set"),
        "{message}"
    );
}

#[test]
fn a_factory_may_fail_with_the_error_that_handlers_use() {
    fn unexpected() -> Result<Onion, Error> {
        "x".parse::<u8>()?;
        Ok(Onion::new())
    }
    fn refused() -> Result<Onion, Error> {
        Err(Error::unavailable("No key"))
    }
    for (outcome, end) in [
        (
            behind(unexpected),
            "::unexpected: invalid digit found in string",
        ),
        (behind(refused), "::refused: No key"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.ends_with(end), "{message}");
    }
}

#[tokio::test]
async fn a_factory_runs_once_for_all_routes_and_requests() {
    fn counted(shop: &Shop) -> impl Stack {
        shop.factory_calls.fetch_add(1, Ordering::Relaxed);
        Onion::new().with(mark("counted"))
    }
    let calls = async |State(shop): State<Shop>, State(name): State<Name>| {
        format!("{} {:?}", name.0, shop.factory_calls)
    };
    let root = Folder::new()
        .middleware(counted)
        .folder("a", only(Route::any(calls)))
        .folder("b", only(Route::new(Method::GET, calls)));
    let router = FsRouter::builder(Manifest::with_state(root, Shop::default()));
    let requests = ["GET /api/a", "PUT /api/a", "GET /api/b"];
    expect(
        &router.build().unwrap(),
        &requests.map(|line| (line, "part 1")),
    )
    .await;
}
