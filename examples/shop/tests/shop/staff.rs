//! The routes behind the staff's key.

use fs_router::TestRequest;
use fs_router::prelude::*;
use serde_json::Value;

use crate::{STAFF_KEY, client, faults};

fn as_staff(request: TestRequest) -> TestRequest {
    request.header("x-api-key", STAFF_KEY)
}

/// A multipart PUT to product 1's photo, of parts given as their names and their content.
pub fn photo(parts: &[(&str, &str)]) -> TestRequest {
    let part = |(names, content): &(&str, &str)| {
        format!("--edge\r\nContent-Disposition: form-data; {names}\r\n\r\n{content}\r\n")
    };
    as_staff(client().put("/api/products/1/photo"))
        .header("content-type", "multipart/form-data; boundary=edge")
        .body(parts.iter().map(part).collect::<String>() + "--edge--\r\n")
}

#[tokio::test]
async fn changes_need_the_key_and_reading_the_same_url_does_not() {
    let client = client();
    for (method, url) in [
        (Method::PATCH, "/api/products/1"),
        (Method::DELETE, "/api/products/1"),
        (Method::PUT, "/api/products/1/photo"),
    ] {
        client.request(method.clone(), url).await.assert_status(401);
        client
            .request(method, url)
            .header("x-api-key", "a guess")
            .await
            .assert_status(401);
    }
    client.get("/api/products/1").await.assert_status(200);
}

#[tokio::test]
async fn the_price_can_be_changed_and_nothing_else() {
    let client = client();
    let change = |body| as_staff(client.patch("/api/products/1")).json(&body);
    let changed = change(json!({ "price": 8.004 })).await;
    assert_eq!(
        changed.assert_status(200).header("cache-control"),
        Some("no-store")
    );
    change(json!({ "price": 1, "name": "Free" }))
        .await
        .assert_status(400);
    assert_eq!(
        client.get("/api/products/1").await.json::<Value>()["price"],
        8.0
    );
}

#[tokio::test]
async fn a_product_is_removed_once() {
    let client = client();
    as_staff(client.delete("/api/products/1"))
        .await
        .assert_status(204);
    as_staff(client.delete("/api/products/1"))
        .await
        .assert_status(404);
}

#[tokio::test]
async fn a_photo_is_noted_under_its_own_name_or_a_given_one() {
    let (file, name) = (
        ("name=photo; filename=\"../leaf.png\"", "PNG"),
        ("name=name", "Leaf"),
    );
    assert_eq!(photo(&[file]).await.json::<Value>()["photo"], "leaf.png");
    assert_eq!(photo(&[file, name]).await.json::<Value>()["photo"], "Leaf");
    assert_eq!(faults(&photo(&[name]).await), ["body /photo"]);
}
