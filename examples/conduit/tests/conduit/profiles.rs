//! Profiles and following.

use crate::site::{Site, assert_refused, profile};

#[tokio::test]
async fn following_shows_to_the_follower_alone_and_can_be_repeated() {
    let site = Site::new().await;
    let (ann, bob) = (site.member("ann").await, site.member("bob").await);
    for (method, following) in [
        ("POST", true),
        ("POST", true),
        ("DELETE", false),
        ("DELETE", false),
    ] {
        let expected = profile("bob", following);
        assert_eq!(
            ann.fetch(method, "/profiles/bob/follow", "profile").await,
            expected
        );
        assert_eq!(ann.fetch("GET", "/profiles/BOB", "profile").await, expected);
        assert_eq!(
            bob.fetch("GET", "/profiles/ann", "profile").await,
            profile("ann", false)
        );
        let seen = site
            .stranger()
            .fetch("GET", "/profiles/bob", "profile")
            .await;
        assert_eq!(seen, profile("bob", false));
    }
}

#[tokio::test]
async fn nobody_follows_themselves() {
    let site = Site::new().await;
    let response = site
        .member("ann")
        .await
        .call("POST", "/profiles/ann/follow")
        .await;
    assert_refused(&response, 422, &["You cannot follow yourself"]);
}

#[tokio::test]
async fn an_unknown_user_is_not_found() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    for (method, path) in [
        ("GET", "/profiles/bob"),
        ("POST", "/profiles/bob/follow"),
        ("DELETE", "/profiles/bob/follow"),
    ] {
        assert_refused(
            &ann.call(method, path).await,
            404,
            &["There is no such user"],
        );
    }
}
