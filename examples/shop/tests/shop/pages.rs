//! The pages and their assets.

use fs_router::prelude::*;

use crate::client;

#[tokio::test]
async fn each_page_and_asset_is_at_its_url() {
    let client = client();
    for (url, status, media_type, words) in [
        ("/", 200, "text/html", "<h1>Shop</h1>"),
        ("/about", 200, "text/html", "<h1>About</h1>"),
        ("/guides/assam", 200, "text/html", "<h1>Brewing</h1>"),
        ("/products/3", 200, "text/html", "<h1>Teapot</h1>"),
        ("/style.css", 200, "text/css", "max-width"),
        ("/products.js", 200, "text/javascript", "fetch("),
        ("/docs", 200, "text/html", "Shop"),
        ("/openapi.json", 200, "application/json", "showProduct"),
        ("/nothing", 404, "text/html", "no such page"),
        ("/products/3/route.rs", 404, "text/html", "no such page"),
        ("/api/nothing", 404, "application/json", "No route"),
    ] {
        let response = client.get(url).header("accept", "text/html").await;
        assert_eq!(response.status(), status, "{url}");
        assert!(
            response
                .header("content-type")
                .unwrap()
                .starts_with(media_type),
            "{url}"
        );
        assert!(response.text().contains(words), "{url}");
    }
}

#[tokio::test]
async fn the_name_of_a_product_stays_text_on_its_page() {
    let client = client();
    client
        .post("/api/products")
        .json(&json!({ "name": "</title><script>", "price": 1 }))
        .await;
    let page = client.get("/products/4").await;
    assert!(
        page.text()
            .contains("<h1>&lt;/title&gt;&lt;script&gt;</h1>")
    );
    assert!(!page.text().contains("<script>"));
}
