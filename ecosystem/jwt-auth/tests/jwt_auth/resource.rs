use axum::Router;
use onion::Middleware;
use onion_jwt_auth::Require;
use serde_json::Value;

use super::*;

const METADATA: &str = "/.well-known/oauth-protected-resource";

fn protecting(url: &str) -> JwtAuth {
    let auth = auth().resource(url, &["read"]).unwrap();
    auth.issuer("https://login.example")
}

#[tokio::test]
async fn the_metadata_is_where_the_challenge_says() {
    for (url, suffix) in [
        ("https://api.example", ""),
        ("https://api.example/", ""),
        ("https://api.example/v2/mcp", "/v2/mcp"),
    ] {
        let auth = protecting(url).require_scopes(["read", "write"]).unwrap();
        let guarded = behind(auth.clone(), ());
        let refused = get("/").send(&guarded).await;
        let challenge =
            format!(r#"Bearer resource_metadata="https://api.example{METADATA}{suffix}""#);
        assert_eq!(refused.header("www-authenticate"), Some(&*challenge));

        let host = Router::new()
            .nest_service("/v2", guarded.clone())
            .layer(auth.metadata());
        assert_eq!(get("/other").send(&host).await.status, 404);
        for app in [guarded, host] {
            let reply = get(&format!("{METADATA}{suffix}")).send(&app).await;
            assert_eq!(reply.header("access-control-allow-origin"), Some("*"));
            let expected = json!({
                "resource": url,
                "authorization_servers": ["https://login.example"],
                "scopes_supported": ["read", "write"],
                "bearer_methods_supported": ["header"],
            });
            assert_eq!(
                serde_json::from_str::<Value>(reply.text()).unwrap(),
                expected
            );
        }
    }
}

#[tokio::test]
async fn a_token_has_to_be_meant_for_the_resource() {
    let (ours, theirs) = (
        protecting("https://api.example/mcp"),
        protecting("https://other.example/mcp"),
    );
    assert_eq!(present(&ann(&ours), &ours).await.outcome(), ADMITTED);
    assert_eq!(present(&ann(&theirs), &ours).await.outcome(), INVALID);
}

#[tokio::test]
async fn the_challenge_for_a_scope_keeps_those_that_the_token_has() {
    let auth = protecting("https://api.example");
    let token = auth
        .sign(&json!({ "scope": "read a\"b", "scp": ["admin"] }), HOUR)
        .unwrap();
    let app = behind(Require::scope("write"), ()).layer(auth);
    let reply = get("/")
        .header("authorization", format!("Bearer {token}"))
        .send(&app)
        .await;
    let challenge = format!(
        r#"Bearer error="insufficient_scope", scope="read admin write", resource_metadata="https://api.example{METADATA}""#
    );
    assert_eq!(reply.header("www-authenticate"), Some(&*challenge));
}

#[test]
fn mistakes_are_told_at_the_start() {
    for url in [
        "/mcp",
        "api.example",
        "ftp://a",
        "https://a/?b",
        "https://a/#b",
        "https://a/\"",
        "https://u@a",
    ] {
        let error = auth().resource(url, &[]).unwrap_err().to_string();
        assert!(error.contains("cannot name a resource"), "{error}");
    }
    assert!(auth().resource("https://a", &["a b"]).is_err());
    let no_issuer = auth().resource("https://a", &[]).unwrap();
    assert!(no_issuer.describe().warnings()[0].contains("JwtAuth::issuer"));
    assert!(auth().metadata().describe().warnings()[0].contains("JwtAuth::resource"));
}
