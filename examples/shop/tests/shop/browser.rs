//! The home page in Chromium.

use fs_router::prelude::*;
use testkit::page_in_chromium;

use crate::builder;

/// Writes into the DOM what a dump of it would not show: whether the stylesheet took effect.
const PROBE: &str = r#"addEventListener("load", () => {
  document.body.dataset.background = getComputedStyle(document.body).backgroundColor;
});"#;

fn append_probe_to_script(request: &mut Request) -> Flow {
    if request.uri().path() != "/products.js" {
        return Flow::Continue;
    }
    Flow::after_async(async |response: Response| {
        let (mut head, body) = response.into_parts();
        let script = axum::body::to_bytes(body, usize::MAX).await.unwrap();
        head.headers.remove(header::CONTENT_LENGTH);
        Response::from_parts(head, [&script, PROBE.as_bytes()].concat().into())
    })
}

fn router() -> FsRouter {
    builder()
        .middleware(append_probe_to_script)
        .build()
        .unwrap()
}

async fn assert_scripted_and_styled(url: String) {
    let page = page_in_chromium(&url).await;
    assert!(
        page.contains(r#"<a href="products/1">Sencha</a> 7.50"#),
        "{page}"
    );
    assert!(
        page.contains(r#"data-background="rgb(246, 244, 234)""#),
        "{page}"
    );
}

#[tokio::test]
#[ignore = "needs chromium"]
async fn the_page_loads_its_stylesheet_and_script() {
    let server = router().bind("127.0.0.1:0").await.unwrap();
    let address = server.local_addr();
    tokio::spawn(server.shutdown_on(std::future::pending::<()>()).serve());
    assert_scripted_and_styled(format!("http://{address}")).await;
}

#[tokio::test]
#[ignore = "needs chromium"]
async fn it_does_so_at_a_mount_without_a_trailing_slash() {
    let address = testkit::serve(axum::Router::new().nest_service("/shop", router())).await;
    assert_scripted_and_styled(format!("http://{address}/shop")).await;
}
