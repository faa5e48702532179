//! Reading the current request without being handed it.

use std::sync::Arc;

use fs_router::prelude::*;
use fs_router::{Folder, hooks};
use futures_util::future::join_all;
use testkit::get;
use tokio::sync::Barrier;

use crate::site::{app, on_get, serve, soon, standalone_and_mounted};

fn current() -> String {
    let read = || {
        let (head, params) = (hooks::head()?, hooks::params()?);
        let user = head.headers.get("user");
        Ok(format!("{} {:?} {user:?}", head.uri, params.get("id")))
    };
    read().unwrap_or_else(|error: hooks::OutsideRequest| error.to_string())
}

#[tokio::test]
async fn a_handler_sees_params_and_the_head_as_middleware_left_it() {
    let sign_in = |request: &mut Request| {
        request
            .headers_mut()
            .insert("user", HeaderValue::from_static("ada"));
        Flow::Continue
    };
    let root = Folder::new().folder("tea/[id]", on_get(async || current()).middleware(sign_in));
    let router = app(root).fallback(async || current()).hooks(true);
    for (address, mount) in standalone_and_mounted(router).await {
        let reply = get(&format!("{mount}/tea/a%20b?q")).send_to(address).await;
        assert_eq!(reply.text(), r#"/tea/a%20b?q Some("a b") Some("ada")"#);
        assert_eq!(
            get(&format!("{mount}/no")).send_to(address).await.text(),
            "/no None None"
        );
    }
}

#[tokio::test]
async fn a_handler_sees_them_before_it_makes_its_future() {
    let handler = |_: Method| std::future::ready(current());
    let address = serve(app(Folder::new().folder("[id]", on_get(handler))).hooks(true)).await;
    let reply = get("/7").send_to(address).await;
    assert_eq!(reply.text(), r#"/7 Some("7") None"#);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn requests_that_overlap_each_see_their_own() {
    let all_inside = Arc::new(Barrier::new(20));
    let handler = move || {
        let all_inside = Arc::clone(&all_inside);
        async move {
            all_inside.wait().await;
            current()
        }
    };
    let address = serve(app(Folder::new().folder("[id]", on_get(handler))).hooks(true)).await;
    let replies = join_all((0..20).map(|id| get(&format!("/{id}")).send_to(address)));
    for (id, reply) in soon(replies).await.iter().enumerate() {
        assert_eq!(reply.text(), format!("/{id} Some(\"{id}\") None"));
    }
}

#[tokio::test]
async fn anywhere_else_the_error_says_what_to_do() {
    let root = || {
        let early = |_: &mut Request| Flow::respond(current());
        on_get(async || current())
            .folder(
                "spawned",
                on_get(async || tokio::spawn(async { current() }).await.unwrap()),
            )
            .folder("middleware", on_get(async || ()).middleware(early))
    };
    let (off, on) = (
        serve(app(root())).await,
        serve(app(root()).hooks(true)).await,
    );
    let advice = current();
    assert!(advice.contains(".hooks(true)"), "{advice}");
    for (address, url) in [(off, "/"), (on, "/spawned"), (on, "/middleware")] {
        assert_eq!(get(url).send_to(address).await.text(), advice, "{url}");
    }
}
