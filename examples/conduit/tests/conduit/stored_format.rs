//! Databases and tokens from earlier releases.
//!
//! A dump holds the checksum of each migration, so these fail if a released one is edited.

use std::time::Duration;

use onion_jwt_auth::JwtAuth;
use serde_json::json;
use sqlx::Connection;
use tempfile::TempDir;

use crate::site::{PASSWORD, Site, connect, field, profile};

const FIRST: &str = include_str!("release-0.1.0.sql");

async fn restored(dump: &'static str) -> Site {
    let folder = TempDir::new().unwrap();
    let mut database = connect(&folder).await;
    sqlx::raw_sql(dump).execute(&mut database).await.unwrap();
    database.close().await.unwrap();
    Site::in_folder(folder).await
}

#[tokio::test]
async fn a_database_of_each_release_opens_with_all_that_it_holds() {
    holds_all(
        FIRST,
        ["2026-12-21T12:49:14.841Z", "2026-12-21T12:49:14.999Z"],
    )
    .await;
    let second = include_str!("release-f750b62.sql");
    holds_all(
        second,
        ["2026-12-25T02:07:46.782Z", "2026-12-25T02:07:46.800Z"],
    )
    .await;
}

/// The times are those of the article and of its comment.
async fn holds_all(dump: &'static str, times: [&str; 2]) {
    let site = restored(dump).await;
    let user = field(
        &site.sign_in("bob@example.com", PASSWORD).await,
        200,
        "user",
    );
    let bob = site.holder_of(user["token"].as_str().unwrap());

    let time = times[0];
    let ann =
        json!({ "username": "ann", "bio": "Drinks tea", "image": "/ann.png", "following": true });
    assert_eq!(
        bob.fetch("GET", "/articles/tea", "article").await,
        json!({
            "slug": "tea", "title": "Tea", "description": "In short", "body": "At length",
            "tagList": ["black", "green"], "createdAt": time, "updatedAt": time,
            "favorited": true, "favoritesCount": 1, "author": ann,
        })
    );
    let time = times[1];
    let author = profile("bob", false);
    assert_eq!(
        bob.fetch("GET", "/articles/tea/comments", "comments").await,
        json!([{ "id": 1, "body": "First", "createdAt": time, "updatedAt": time, "author": author }])
    );
    assert_eq!(bob.comment("tea", "Second").await["id"], 2);
}

#[tokio::test]
async fn a_token_as_the_first_release_signed_it_still_names_its_user() {
    let signer = JwtAuth::hs256("thirty-two bytes, for tests only").unwrap();
    let token = signer
        .sign(&json!({ "sub": "2" }), Duration::from_hours(1))
        .unwrap();
    let site = restored(FIRST).await;
    assert_eq!(
        site.holder_of(&token).fetch("GET", "/user", "user").await["username"],
        "bob"
    );
}
