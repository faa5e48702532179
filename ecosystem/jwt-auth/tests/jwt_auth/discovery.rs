use axum::http::HeaderMap;
use axum::routing::get;
use axum::{Json, Router};
use onion::{Credential, Middleware};
use onion_jwt_auth::Algorithm::RS256;
use onion_jwt_auth::{Jwks, JwtAuth};
use serde_json::{Value, json};
use testkit::{is_rerun, rerun, serve};

use crate::jwks::{UNAVAILABLE, serve_over_tls};
use crate::keyring::{pair, path, read};
use crate::{ADMITTED, HOUR, INVALID, present};

/// A provider whose issuer is at `path`. `document` makes its configuration from its own host.
fn provider(
    path: &str,
    document: impl Fn(&str) -> Value + Clone + Send + Sync + 'static,
) -> Router {
    let path = path.trim_end_matches('/');
    let answer = async move |headers: HeaderMap| Json(document(headers["host"].to_str().unwrap()));
    Router::new()
        .route(
            &format!("{path}/.well-known/openid-configuration"),
            get(answer),
        )
        .route("/keys", get(read("jwks.json")))
}

/// Starts a well-behaved provider on a loopback port, and gives its issuer.
pub async fn issuer_at(path: &'static str) -> String {
    let app = provider(
        path,
        move |host| json!({ "issuer": format!("http://{host}{path}"), "jwks_uri": format!("http://{host}/keys") }),
    );
    format!("http://{}{path}", serve(app).await)
}

/// A token of the provider's, with `claims` and this `iss`.
pub fn issued(issuer: &str, claims: &Value) -> String {
    let [signer, _] = pair(RS256, Some("rsa"));
    let signer = JwtAuth::new([signer.id("rsa")]).unwrap().issuer(issuer);
    signer.sign(claims, HOUR).unwrap()
}

#[tokio::test]
async fn discovery_finds_the_keys_and_admits_that_issuer_alone() {
    for path in ["", "/", "/realms/shop"] {
        let issuer = issuer_at(path).await;
        let auth = JwtAuth::jwks(Jwks::discover(&issuer).unwrap());
        for (iss, outcome) in [(&*issuer, ADMITTED), ("https://other.example", INVALID)] {
            let reply = present(&issued(iss, &json!({})), &auth).await;
            assert_eq!(reply.outcome(), outcome, "{iss}");
        }
    }
}

#[tokio::test]
async fn a_document_that_is_not_the_issuers_own_gives_no_keys() {
    let documents: [fn(&str) -> Value; 4] = [
        |host| json!({ "issuer": "https://other.example", "jwks_uri": format!("http://{host}/keys") }),
        |host| json!({ "issuer": format!("http://{host}/"), "jwks_uri": format!("http://{host}/keys") }),
        |host| json!({ "jwks_uri": format!("http://{host}/keys") }),
        |host| json!({ "issuer": format!("http://{host}"), "jwks_uri": "/keys" }),
    ];
    for document in documents {
        let issuer = format!("http://{}", serve(provider("", document)).await);
        let auth = JwtAuth::jwks(Jwks::discover(&issuer).unwrap());
        let reply = present(&issued(&issuer, &json!({})), &auth).await;
        assert_eq!(reply.outcome(), UNAVAILABLE, "{}", document("host"));
    }
}

#[tokio::test]
async fn an_https_issuer_can_point_to_plain_http_only_by_opt_in() {
    if !is_rerun() {
        rerun(&[("SSL_CERT_FILE", &path("p256.cert.pem"))]).await;
        return;
    }
    let plain = format!("{}/keys", issuer_at("").await);
    let app = provider(
        "",
        move |host| json!({ "issuer": format!("https://{host}"), "jwks_uri": plain }),
    );
    let issuer = format!("https://127.0.0.1:{}", serve_over_tls(app).await);
    for (jwks, outcome) in [
        (Jwks::discover(&issuer), UNAVAILABLE),
        (Jwks::discover_insecure(&issuer), ADMITTED),
    ] {
        let reply = present(&issued(&issuer, &json!({})), &JwtAuth::jwks(jwks.unwrap())).await;
        assert_eq!(reply.outcome(), outcome);
    }
}

#[test]
fn plain_http_to_another_host_needs_the_opt_in() {
    let url = "http://keycloak:8080/realms/shop";
    for refused in [Jwks::new(url), Jwks::discover(url)] {
        assert!(refused.unwrap_err().to_string().contains("_insecure"));
    }
    assert!(Jwks::new_insecure(url).is_ok());
    assert!(Jwks::discover_insecure(url).is_ok());
    assert!(Jwks::new_insecure("ftp://keycloak/keys").is_err());
}

#[test]
fn what_cannot_be_an_issuer_is_refused_with_a_fix() {
    for issuer in [
        "",
        "id.example",
        "https://",
        "https://id.example/?tenant=1",
        "https://id.example/.well-known/openid-configuration",
    ] {
        let error = Jwks::discover(issuer).unwrap_err().to_string();
        assert!(error.contains("the `iss` of its tokens"), "{error}");
    }
}

#[test]
fn a_discovered_provider_can_be_described_for_signing_in() {
    let credential = |jwks| {
        JwtAuth::jwks(jwks).describe().security_schemes()[0]
            .credential()
            .clone()
    };
    let discovered = || Jwks::discover("https://id.example/shop/").unwrap();
    assert_eq!(credential(discovered()), Credential::Bearer);
    let url = "https://id.example/shop/.well-known/openid-configuration";
    let described = credential(discovered().describe_sign_in().unwrap());
    assert_eq!(described, Credential::OpenIdConnect(url.into()));

    let keys_alone = Jwks::new("https://id.example/keys").unwrap();
    let mistake = keys_alone.describe_sign_in().unwrap_err();
    assert!(mistake.to_string().contains("use Jwks::discover"));
}
