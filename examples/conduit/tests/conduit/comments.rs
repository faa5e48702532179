//! Comments.

use serde_json::json;

use crate::site::{Site, assert_invalid, assert_refused, each, profile};

#[tokio::test]
async fn an_article_lists_its_own_comments_newest_first() {
    let site = Site::new().await;
    let (ann, bob) = (site.member("ann").await, site.member("bob").await);
    ann.publish("Tea", &[]).await;
    ann.publish("Coffee", &[]).await;
    let first = bob.comment("tea", "First").await;
    let second = ann.comment("tea", "Second").await;
    bob.comment("coffee", "Elsewhere").await;

    let now = first["createdAt"].as_str().unwrap();
    let author = profile("bob", false);
    assert_eq!(
        first,
        json!({ "id": 1, "body": "First", "createdAt": now, "updatedAt": now, "author": author })
    );
    let comments = site
        .stranger()
        .fetch("GET", "/articles/tea/comments", "comments")
        .await;
    assert_eq!(comments, json!([second, first]));

    ann.call("POST", "/profiles/bob/follow")
        .await
        .assert_status(200);
    let comments = ann.fetch("GET", "/articles/tea/comments", "comments").await;
    assert_eq!(
        each(&comments, "author"),
        json!([profile("ann", false), profile("bob", true)])
    );
}

#[tokio::test]
async fn a_comment_needs_a_body() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    ann.publish("Tea", &[]).await;
    for comment in [json!({}), json!({ "body": " " }), json!({ "body": null })] {
        let response = ann
            .post("/articles/tea/comments", json!({ "comment": comment }))
            .await;
        assert_invalid(&response, "body");
    }
}

#[tokio::test]
async fn a_comment_is_removed_only_by_its_author_and_under_its_own_article() {
    let site = Site::new().await;
    let (ann, bob) = (site.member("ann").await, site.member("bob").await);
    ann.publish("Tea", &[]).await;
    ann.publish("Coffee", &[]).await;
    bob.comment("tea", "Regretted").await;
    let kept = bob.comment("tea", "Kept").await;

    let response = ann.call("DELETE", "/articles/tea/comments/1").await;
    assert_refused(&response, 403, &["The comment is someone else's"]);
    let response = bob.call("DELETE", "/articles/coffee/comments/1").await;
    assert_refused(&response, 404, &["There is no such comment"]);
    assert_invalid(
        &bob.call("DELETE", "/articles/tea/comments/one").await,
        "id",
    );

    for status in [204, 404] {
        bob.call("DELETE", "/articles/tea/comments/1")
            .await
            .assert_status(status);
    }
    assert_eq!(
        bob.fetch("GET", "/articles/tea/comments", "comments").await,
        json!([kept])
    );
}
