//! One article: writing it, its slug, its tags and its favorites.

use serde_json::{Value, json};

use crate::site::{Caller, Site, assert_invalid, assert_refused, draft, field, profile};

async fn revise(caller: &Caller, slug: &str, revision: Value) -> Value {
    let body = json!({ "article": revision });
    field(
        &caller.put(&format!("/articles/{slug}"), body).await,
        200,
        "article",
    )
}

#[tokio::test]
async fn a_published_article_reads_back_whole_with_its_tags_tidied() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    let article = ann
        .publish("On Tea", &["oolong", " green ", "", "oolong"])
        .await;
    let now = article["createdAt"].as_str().unwrap();
    assert_eq!(
        now.replace(char::is_numeric, "0"),
        "0000-00-00T00:00:00.000Z"
    );
    let expected = json!({
        "slug": "on-tea", "title": "On Tea", "description": "In short", "body": "At length",
        "tagList": ["green", "oolong"], "createdAt": now, "updatedAt": now,
        "favorited": false, "favoritesCount": 0, "author": profile("ann", false),
    });
    assert_eq!(article, expected);
    assert_eq!(
        site.stranger()
            .fetch("GET", "/articles/on-tea", "article")
            .await,
        expected
    );
}

#[tokio::test]
async fn tags_may_be_left_out() {
    let site = Site::new().await;
    let body = json!({ "article": { "title": "A", "description": "B", "body": "C" } });
    let response = site.member("ann").await.post("/articles", body).await;
    assert_eq!(field(&response, 201, "article")["tagList"], json!([]));
}

#[tokio::test]
async fn any_title_gives_a_slug_fit_for_a_url() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    for (title, slug) in [
        ("  What's new, in 2/3 of it?  ", "whats-new-in-2-3-of-it"),
        ("Crème brûlée", "creme-brulee"),
        ("Чай", "chai"),
        ("..", "article"),
        (&"tea ".repeat(100), &["tea"; 20].join("-")),
    ] {
        assert_eq!(ann.publish(title, &[]).await["slug"], slug);
    }
}

#[tokio::test]
async fn a_slug_that_an_article_or_the_feed_has_gets_an_ending() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    ann.publish("Tea", &[]).await;
    ann.publish("Coffee", &[]).await;
    for (article, start) in [
        (ann.publish("Tea", &[]).await, "tea-"),
        (
            revise(&ann, "coffee", json!({ "title": "Tea" })).await,
            "tea-",
        ),
        (ann.publish("Feed", &[]).await, "feed-"),
    ] {
        let slug = article["slug"].as_str().unwrap();
        assert!(slug.starts_with(start), "{slug}");
        assert_eq!(
            ann.fetch("GET", &format!("/articles/{slug}"), "article")
                .await,
            article
        );
    }
}

#[tokio::test]
async fn the_slug_changes_only_with_the_words_of_the_title() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    ann.publish("Tea", &[]).await;
    assert_eq!(
        revise(&ann, "tea", json!({ "title": "TEA!" })).await["slug"],
        "tea"
    );
    assert_eq!(
        revise(&ann, "tea", json!({ "title": "Coffee" })).await["slug"],
        "coffee"
    );
    ann.call("GET", "/articles/tea").await.assert_status(404);
}

#[tokio::test]
async fn a_revision_changes_what_it_names_and_the_time_and_an_empty_one_nothing() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    ann.publish("Tea", &["green"]).await;
    let backdate = sqlx::query("UPDATE articles SET created_at = ?1, updated_at = ?1");
    let backdate = backdate.bind("2001-01-01T00:00:00.000Z");
    backdate.execute(&mut site.database().await).await.unwrap();

    let mut expected = ann.fetch("GET", "/articles/tea", "article").await;
    for nothing in [json!({}), json!({ "title": null, "tagList": null })] {
        assert_eq!(revise(&ann, "tea", nothing).await, expected);
    }
    for (name, value) in [
        ("description", json!("Shorter")),
        ("body", json!("Longer")),
        ("tagList", json!(["black", "white"])),
        ("tagList", json!([])),
    ] {
        let revised = revise(&ann, "tea", json!({ name: value })).await;
        assert!(revised["updatedAt"].as_str() > revised["createdAt"].as_str());
        expected[name] = value;
        expected["updatedAt"] = revised["updatedAt"].clone();
        assert_eq!(revised, expected);
    }
}

#[tokio::test]
async fn publishing_and_revising_refuse_the_same_bad_fields() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    ann.publish("Tea", &[]).await;
    for (name, value) in [
        ("title", json!("")),
        ("title", json!("a".repeat(501))),
        ("description", json!(" \n")),
        ("body", json!("")),
        ("body", json!(["a"])),
        ("tagList", json!("green")),
        ("tagList", json!(vec!["green"; 33])),
    ] {
        let mut body = draft("Coffee", &[]);
        body["article"][name] = value;
        assert_invalid(&ann.post("/articles", body.clone()).await, name);
        assert_invalid(&ann.put("/articles/tea", body).await, name);
    }
    let response = ann.put("/articles/tea", draft(" ", &[])).await;
    assert_refused(&response, 422, &["title must not be blank"]);
}

#[tokio::test]
async fn only_the_author_revises_or_removes_an_article() {
    let site = Site::new().await;
    let (ann, bob) = (site.member("ann").await, site.member("bob").await);
    let article = ann.publish("Tea", &[]).await;
    for method in ["PUT", "DELETE"] {
        let response = bob
            .call(method, "/articles/tea")
            .json(&draft("Mine", &[]))
            .await;
        assert_refused(&response, 403, &["The article is someone else's"]);
    }
    assert_eq!(ann.fetch("GET", "/articles/tea", "article").await, article);
}

#[tokio::test]
async fn a_removed_article_takes_its_tags_comments_and_favorites_along() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    ann.publish("Tea", &["green"]).await;
    ann.comment("tea", "First").await;
    ann.fetch("POST", "/articles/tea/favorite", "article").await;

    assert_eq!(
        ann.call("DELETE", "/articles/tea")
            .await
            .assert_status(204)
            .text(),
        ""
    );
    ann.call("GET", "/articles/tea").await.assert_status(404);
    assert_eq!(ann.fetch("GET", "/tags", "tags").await, json!([]));
    assert_eq!(ann.publish("Tea", &[]).await["favoritesCount"], 0);
    assert_eq!(
        ann.fetch("GET", "/articles/tea/comments", "comments").await,
        json!([])
    );
}

#[tokio::test]
async fn a_favorite_counts_once_for_each_user_and_shows_to_that_user() {
    let site = Site::new().await;
    let (ann, bob) = (site.member("ann").await, site.member("bob").await);
    ann.publish("Tea", &[]).await;
    for (caller, method, path, favorited, count) in [
        (&bob, "POST", "/articles/tea/favorite", true, 1),
        (&bob, "POST", "/articles/tea/favorite", true, 1),
        (&bob, "GET", "/articles/tea", true, 1),
        (&ann, "GET", "/articles/tea", false, 1),
        (&ann, "POST", "/articles/tea/favorite", true, 2),
        (&bob, "DELETE", "/articles/tea/favorite", false, 1),
        (&bob, "DELETE", "/articles/tea/favorite", false, 1),
    ] {
        let article = caller.fetch(method, path, "article").await;
        assert_eq!(article["favorited"], favorited, "{method} {path}");
        assert_eq!(article["favoritesCount"], count, "{method} {path}");
    }
}

#[tokio::test]
async fn an_unknown_article_is_not_found_by_any_operation() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    let body = json!({ "article": {}, "comment": { "body": "Hello" } });
    for (method, path) in [
        ("GET", "/articles/tea"),
        ("PUT", "/articles/tea"),
        ("DELETE", "/articles/tea"),
        ("POST", "/articles/tea/favorite"),
        ("DELETE", "/articles/tea/favorite"),
        ("GET", "/articles/tea/comments"),
        ("POST", "/articles/tea/comments"),
        ("DELETE", "/articles/tea/comments/1"),
    ] {
        let response = ann.call(method, path).json(&body).await;
        assert_refused(&response, 404, &["There is no such article"]);
    }
}
