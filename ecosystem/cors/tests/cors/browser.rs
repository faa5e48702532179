use axum::Router;
use axum::http::HeaderMap;
use axum::response::Html;
use onion_cors::{ConfigError, Cors};
use testkit::{behind, page_in_chromium, serve};

const PAGE: &str = r#"<body><script type="module">
document.cookie = "session=tea";
const port = location.search.slice(1);
const options = { method: "PUT", credentials: "include", headers: { "x-mood": "calm" } };
document.body.textContent = await fetch(`http://127.0.0.1:${port}/`, options).then(
  async (response) => `read ${await response.text()} and ${response.headers.get("x-stock")}`,
  (error) => `blocked by ${error.name}`,
);
</script>"#;

#[tokio::test]
#[ignore = "needs chromium"]
async fn chromium_completes_a_credentialed_request_from_the_listed_origin_alone()
-> Result<(), ConfigError> {
    let pages = Router::new().fallback(Html(PAGE));
    let (listed, stranger) = (serve(pages.clone()).await, serve(pages).await);
    let cors = Cors::origins([format!("http://{listed}")])?
        .allow_credentials()?
        .expose_headers(["x-stock"])?;
    let api = serve(behind(cors, async |headers: HeaderMap| {
        ([("x-stock", "12")], headers["cookie"].as_bytes().to_vec())
    }))
    .await;

    for (origin, expected) in [
        (listed, "read session=tea and 12"),
        (stranger, "blocked by TypeError"),
    ] {
        let page = page_in_chromium(&format!("http://{origin}/?{}", api.port())).await;
        assert!(page.contains(expected), "{page}");
    }
    Ok(())
}
