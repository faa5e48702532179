//! The routes of the document and its page.

use fs_router::prelude::*;
use fs_router::{Builder, OpenApiVersion};
use serde_json::Value;

use super::document;
use crate::echo::{builder, client};

async fn nothing() {}

fn app() -> Builder {
    builder([at!("tea", GET, nothing)])
}

#[tokio::test]
async fn the_builder_gives_the_head_of_the_document() {
    let app = || {
        app()
            .title("Tea")
            .description("Hot")
            .version("2.0")
            .server_url("https://example.com/v2")
    };
    for (builder, version) in [
        (app(), "3.0.3"),
        (app().openapi_version(OpenApiVersion::V3_1), "3.1.0"),
    ] {
        let served: Value = client(builder).get("/openapi.json").await.json();
        assert_eq!(served["openapi"], version);
        assert_eq!(
            served["info"],
            json!({ "title": "Tea", "description": "Hot", "version": "2.0" })
        );
        assert_eq!(
            served["servers"],
            json!([{ "url": "https://example.com/v2" }])
        );
    }
    client(app())
        .get("/openapi.json")
        .await
        .assert_json(document(app()));
}

#[tokio::test]
async fn the_paths_can_be_moved_guarded_or_turned_off() {
    let guard = |_: &mut Request| Flow::respond(StatusCode::UNAUTHORIZED);
    let uris = [
        "/openapi.json",
        "/docs",
        "/docs/swagger-ui.css",
        "/a/spec",
        "/a/ui",
        "/tea",
    ];
    for (builder, statuses) in [
        (app(), [200, 200, 200, 404, 404, 200]),
        (
            app().openapi_path("/a/spec").docs_path("/a/ui"),
            [404, 404, 404, 200, 200, 200],
        ),
        (app().docs_middleware(guard), [401, 401, 401, 404, 404, 200]),
        (app().docs_path(None), [200, 404, 404, 404, 404, 200]),
        (app().openapi_path(None), [404, 404, 404, 404, 404, 200]),
    ] {
        let client = client(builder);
        for (uri, status) in uris.into_iter().zip(statuses) {
            assert_eq!(
                client.get(uri).await.status(),
                status,
                "{uri} of {statuses:?}"
            );
        }
    }
}

#[tokio::test]
async fn every_link_is_relative_and_leads_into_the_router() {
    let client = client(app().openapi_path("/a/b/spec").docs_path("/a/ui"));
    for (uri, to_root) in [("/a/ui", "../"), ("/a/ui/", "../../")] {
        let page = client.get(uri).await;
        let links = ["href=\"", "src=\"", "data-document=\""];
        let links = links
            .iter()
            .flat_map(|start| page.text().split(start).skip(1));
        let links: Vec<_> = links.filter_map(|rest| rest.split('"').next()).collect();
        assert_eq!(links.len(), 5);
        for link in links {
            let path = format!("/{}", link.strip_prefix(to_root).unwrap());
            client.get(&path).await.assert_status(200);
        }
    }
    let document: Value = client.get("/a/b/spec").await.json();
    assert_eq!(document["servers"], json!([{ "url": "../.." }]));
}

#[tokio::test]
async fn markup_in_the_title_stays_text() {
    let page = client(app().title("</title></script><script>alert(1)&"))
        .get("/docs")
        .await;
    let title = "<title>&lt;/title&gt;&lt;/script&gt;&lt;script&gt;alert(1)&amp;</title>";
    assert!(page.text().contains(title), "{}", page.text());
    assert_eq!(page.text().matches("alert").count(), 1);
}

#[tokio::test]
async fn the_document_and_the_assets_revalidate() {
    let client = client(app());
    for uri in ["/openapi.json", "/docs/swagger-ui-start.js"] {
        let first = client.get(uri).await;
        let again = client
            .get(uri)
            .header("if-none-match", first.header("etag").unwrap());
        again.await.assert_status(304);
    }
}
