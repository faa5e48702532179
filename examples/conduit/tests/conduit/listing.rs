//! Lists of articles and of tags.

use serde_json::{Value, json};

use crate::site::{Caller, Site, assert_invalid, each, profile};

/// Ann wrote `a` and `c`, Bob wrote `b`, and Cat follows Ann and likes `a` and `b`.
async fn library() -> (Site, Caller) {
    let site = Site::new().await;
    let (ann, bob) = (site.member("ann").await, site.member("bob").await);
    ann.publish("a", &["tea", "milk"]).await;
    bob.publish("b", &["tea"]).await;
    ann.publish("c", &["coffee"]).await;
    let cat = site.member("cat").await;
    for path in [
        "/profiles/ann/follow",
        "/articles/a/favorite",
        "/articles/b/favorite",
    ] {
        cat.call("POST", path).await.assert_status(200);
    }
    (site, cat)
}

async fn assert_lists(caller: &Caller, path: &str, slugs: &[&str], count: u32) {
    let listing: Value = caller.call("GET", path).await.assert_status(200).json();
    assert_eq!(each(&listing["articles"], "slug"), json!(slugs), "{path}");
    assert_eq!(listing["articlesCount"], count, "{path}");
}

#[tokio::test]
async fn filters_combine_and_the_count_covers_every_page() {
    let (site, _) = library().await;
    for (query, slugs, count) in [
        ("", &["c", "b", "a"][..], 3),
        ("tag=&author=&favorited=", &["c", "b", "a"], 3),
        ("tag=tea", &["b", "a"], 2),
        ("tag=te", &[], 0),
        ("author=ANN", &["c", "a"], 2),
        ("author=nobody", &[], 0),
        ("favorited=cat", &["b", "a"], 2),
        ("favorited=ann", &[], 0),
        ("tag=tea&author=ann&favorited=cat", &["a"], 1),
        ("limit=2", &["c", "b"], 3),
        ("tag=tea&limit=1&offset=1", &["a"], 2),
        (
            "offset=9223372036854775807&limit=9223372036854775807",
            &[],
            3,
        ),
    ] {
        assert_lists(
            &site.stranger(),
            &format!("/articles?{query}"),
            slugs,
            count,
        )
        .await;
    }
}

#[tokio::test]
async fn a_listed_article_is_the_readers_view_of_it_without_the_body() {
    let (_site, cat) = library().await;
    let mut article = cat.fetch("GET", "/articles/a", "article").await;
    article.as_object_mut().unwrap().remove("body");
    assert_eq!(article["favorited"], true);
    assert_eq!(article["author"], profile("ann", true));
    for path in ["/articles?tag=milk", "/articles/feed?offset=1"] {
        assert_eq!(cat.fetch("GET", path, "articles").await, json!([article]));
    }
}

#[tokio::test]
async fn the_feed_holds_the_articles_of_those_followed() {
    let (site, cat) = library().await;
    assert_lists(&cat, "/articles/feed", &["c", "a"], 2).await;
    assert_lists(&cat, "/articles/feed?limit=1", &["c"], 2).await;
    assert_lists(&site.member("dan").await, "/articles/feed", &[], 0).await;
    cat.call("DELETE", "/profiles/ann/follow")
        .await
        .assert_status(200);
    assert_lists(&cat, "/articles/feed", &[], 0).await;
}

#[tokio::test]
async fn a_page_holds_twenty_in_the_order_of_publishing_whatever_is_revised() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    let slugs = Vec::from_iter((0..21).map(|number| number.to_string()));
    for slug in slugs.iter().rev() {
        ann.publish(slug, &[]).await;
    }
    let revision = json!({ "article": { "body": "Revised" } });
    ann.put("/articles/20", revision).await.assert_status(200);
    let first = Vec::from_iter(slugs[..20].iter().map(String::as_str));
    assert_lists(&ann, "/articles", &first, 21).await;
}

#[tokio::test]
async fn paging_that_makes_no_sense_is_refused() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    for path in ["/articles", "/articles/feed"] {
        for (name, value) in [
            ("limit", "0"),
            ("limit", "ten"),
            ("offset", "-1"),
            ("offset", "1.5"),
            ("offset", "9223372036854775808"),
        ] {
            assert_invalid(
                &ann.call("GET", &format!("{path}?{name}={value}")).await,
                name,
            );
        }
    }
}

#[tokio::test]
async fn tags_are_listed_once_each_the_commonest_first() {
    let (site, _) = library().await;
    let tags = site.stranger().fetch("GET", "/tags", "tags").await;
    assert_eq!(tags, json!(["tea", "coffee", "milk"]));
}
