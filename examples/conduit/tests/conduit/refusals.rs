//! What every route has in common: tokens, the error shape and CORS.

use serde_json::json;

use crate::site::{Site, assert_invalid, assert_refused, field, sign_up};

const FOR_MEMBERS: [(&str, &str); 12] = [
    ("GET", "/user"),
    ("PUT", "/user"),
    ("POST", "/profiles/ann/follow"),
    ("DELETE", "/profiles/ann/follow"),
    ("GET", "/articles/feed"),
    ("POST", "/articles"),
    ("PUT", "/articles/tea"),
    ("DELETE", "/articles/tea"),
    ("POST", "/articles/tea/comments"),
    ("DELETE", "/articles/tea/comments/1"),
    ("POST", "/articles/tea/favorite"),
    ("DELETE", "/articles/tea/favorite"),
];

const FOR_READERS: [(&str, &str); 4] = [
    ("GET", "/profiles/ann"),
    ("GET", "/articles"),
    ("GET", "/articles/tea"),
    ("GET", "/articles/tea/comments"),
];

#[tokio::test]
async fn what_is_for_members_needs_a_token() {
    let site = Site::new().await;
    for (method, path) in FOR_MEMBERS {
        let response = site.stranger().call(method, path).await;
        assert!(field(&response, 401, "errors")["body"][0].is_string());
        assert_eq!(response.refusal().unwrap().code(), "missing_token");
    }
}

#[tokio::test]
async fn a_token_from_another_installation_is_refused_even_where_none_is_needed() {
    let (site, other) = (Site::new().await, Site::new().await);
    site.member("ann").await;
    let user = field(
        &other.stranger().post("/users", sign_up("ann")).await,
        201,
        "user",
    );
    for token in [user["token"].as_str().unwrap(), "nonsense"] {
        for (method, path) in FOR_MEMBERS.into_iter().chain(FOR_READERS) {
            let response = site.holder_of(token).call(method, path).await;
            assert_eq!(
                response.assert_status(401).refusal().unwrap().code(),
                "invalid_token"
            );
        }
    }
}

#[tokio::test]
async fn a_deleted_users_token_does_not_pass_to_the_next_user() {
    let site = Site::new().await;
    let ann = site.member("ann").await;
    let delete = sqlx::query("DELETE FROM users");
    delete.execute(&mut site.database().await).await.unwrap();
    site.member("ann").await;
    for (method, path) in FOR_MEMBERS.into_iter().chain(FOR_READERS) {
        assert_refused(
            &ann.call(method, path).await,
            401,
            &["The token's user does not exist"],
        );
    }
}

#[tokio::test]
async fn all_that_is_wrong_with_a_body_is_listed_at_once() {
    let site = Site::new().await;
    let response = site
        .stranger()
        .post("/users", json!({ "user": { "username": "ann" } }))
        .await;
    assert_refused(
        &response,
        422,
        &["email is required", "password is required"],
    );
    assert_invalid(&site.stranger().post("/users", json!({})).await, "user");
}

#[tokio::test]
async fn the_routers_own_refusals_have_the_same_shape() {
    let stranger = Site::new().await.stranger();
    let post = |media_type| {
        stranger
            .call("POST", "/users")
            .header("content-type", media_type)
    };
    for (request, status) in [
        (stranger.call("GET", "/nothing"), 404),
        (stranger.call("PATCH", "/tags"), 405),
        (post("application/json").body(" ".repeat(3 << 20)), 413),
        (post("text/plain").body("ann"), 415),
        (post("application/json").body("{"), 422),
    ] {
        assert!(field(&request.await, status, "errors")["body"][0].is_string());
    }
}

#[tokio::test]
async fn a_page_on_another_origin_may_send_a_token_and_read_a_refusal() {
    let stranger = Site::new().await.stranger();
    let call = |method| {
        stranger
            .call(method, "/user")
            .header("origin", "https://blog.example")
    };
    let preflight = call("OPTIONS")
        .header("access-control-request-method", "PUT")
        .header("access-control-request-headers", "authorization")
        .await;
    preflight.assert_status(204);
    assert_eq!(
        preflight.header("access-control-allow-headers"),
        Some("authorization")
    );
    let refusal = call("GET").await;
    assert_eq!(
        refusal
            .assert_status(401)
            .header("access-control-allow-origin"),
        Some("*")
    );
}
