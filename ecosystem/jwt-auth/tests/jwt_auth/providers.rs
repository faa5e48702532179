//! The README's recipes, against tokens with each provider's claims.

use std::time::Duration;

use onion::Onion;
use onion_jwt_auth::{Jwks, JwtAuth, Require};
use serde_json::{Value, json};
use testkit::{behind, get};

use crate::discovery::{issued, issuer_at};

/// The status for a token with `claims`, on a route that requires `scope` and `role`.
async fn status(auth: &JwtAuth, issuer: &str, claims: &Value, [scope, role]: [&str; 2]) -> u16 {
    let guards = Onion::new()
        .with(auth.clone())
        .with(Require::scope(scope))
        .with(Require::role(role));
    let call = get("/").header(
        "authorization",
        format!("Bearer {}", issued(issuer, claims)),
    );
    call.send(&behind(guards, ())).await.status.as_u16()
}

fn with(claims: &Value, name: &str, value: &str) -> Value {
    let mut claims = claims.clone();
    claims[name] = value.into();
    claims
}

#[tokio::test]
async fn auth0() {
    let issuer = issuer_at("/").await;
    let auth = JwtAuth::jwks(Jwks::discover(&issuer).unwrap())
        .audience("https://api.shop.example")
        .roles_claim(["permissions"]);
    let access = json!({
        "sub": "auth0|7",
        "aud": ["https://api.shop.example", format!("{issuer}userinfo")],
        "azp": "shop-web",
        "scope": "openid read:orders",
        "permissions": ["read:orders", "refund:orders"],
    });
    let for_the_client = with(&access, "aud", "shop-web");
    for (claims, needs, expected) in [
        (&access, ["read:orders", "refund:orders"], 200),
        (&access, ["read:orders", "delete:orders"], 403),
        (&for_the_client, ["read:orders", "refund:orders"], 401),
    ] {
        assert_eq!(status(&auth, &issuer, claims, needs).await, expected);
    }
}

#[tokio::test]
async fn keycloak() {
    let issuer = issuer_at("/realms/shop").await;
    let auth = JwtAuth::jwks(Jwks::discover(&issuer).unwrap())
        .audience("shop-api")
        .roles_claim(["realm_access", "roles"])
        .roles_claim(["resource_access", "shop-api", "roles"]);
    let access = json!({
        "typ": "Bearer",
        "aud": ["shop-api", "account"],
        "azp": "shop-web",
        "scope": "openid profile email",
        "realm_access": { "roles": ["default-roles-shop", "staff"] },
        "resource_access": {
            "shop-api": { "roles": ["refunder"] },
            "account": { "roles": ["manage-account"] },
        },
    });
    let without_the_mapper = with(&access, "aud", "account");
    for (claims, needs, expected) in [
        (&access, ["email", "staff"], 200),
        (&access, ["email", "refunder"], 200),
        (&access, ["email", "manage-account"], 403),
        (&without_the_mapper, ["email", "staff"], 401),
    ] {
        assert_eq!(status(&auth, &issuer, claims, needs).await, expected);
    }
}

#[tokio::test]
async fn entra() {
    let api_client_id = "22222222-2222-2222-2222-222222222222";
    let issuer = issuer_at("/11111111-1111-1111-1111-111111111111/v2.0").await;
    let auth = JwtAuth::jwks(Jwks::discover(&issuer).unwrap()).audience(api_client_id);
    let auth = auth.require_scopes(["Orders.Read"]).unwrap();
    let of_another_app = issued(&issuer, &json!({ "aud": api_client_id, "ver": "2.0" }));
    let call = get("/").header("authorization", format!("Bearer {of_another_app}"));
    assert_eq!(call.send(&behind(auth.clone(), ())).await.status, 403);
    let access = json!({
        "aud": api_client_id,
        "azp": "33333333-3333-3333-3333-333333333333",
        "tid": "11111111-1111-1111-1111-111111111111",
        "scp": "Orders.Read Orders.Write",
        "roles": ["Shop.Admin"],
        "ver": "2.0",
    });
    // Tenants share signing keys, so only `iss` keeps another one out.
    let other_tenant = with(&access, "iss", &issuer.replace("11111111-", "44444444-"));
    for (claims, needs, expected) in [
        (&access, ["Orders.Write", "Shop.Admin"], 200),
        (&access, ["Orders.Delete", "Shop.Admin"], 403),
        (&other_tenant, ["Orders.Write", "Shop.Admin"], 401),
    ] {
        assert_eq!(status(&auth, &issuer, claims, needs).await, expected);
    }
}

#[tokio::test]
async fn cognito() {
    #[derive(serde::Deserialize)]
    struct Access {
        token_use: String,
        client_id: String,
    }

    let issuer = issuer_at("/eu-west-1_Shop").await;
    let auth = JwtAuth::jwks(Jwks::discover(&issuer).unwrap())
        .audience("https://api.shop.example")
        .allow_no_audience()
        .require(|token: &Access| token.token_use == "access" && token.client_id == "shop-web")
        .roles_claim(["cognito:groups"]);
    let access = json!({
        "token_use": "access",
        "client_id": "shop-web",
        "username": "ann",
        "scope": "openid shop/orders.read",
        "cognito:groups": ["staff"],
    });
    let other_client = with(&access, "client_id", "another-app");
    let bound = with(&access, "aud", "https://api.shop.example");
    let bound_elsewhere = with(&access, "aud", "https://api.bank.example");
    let id = json!({ "token_use": "id", "aud": "shop-web", "cognito:groups": ["staff"] });
    for (claims, needs, expected) in [
        (&access, ["shop/orders.read", "staff"], 200),
        (&access, ["shop/orders.read", "admin"], 403),
        (&bound, ["shop/orders.read", "staff"], 200),
        (&bound_elsewhere, ["shop/orders.read", "staff"], 401),
        (&other_client, ["shop/orders.read", "staff"], 403),
        (&id, ["shop/orders.read", "staff"], 401),
    ] {
        assert_eq!(status(&auth, &issuer, claims, needs).await, expected);
    }
}

#[tokio::test]
async fn a_token_of_another_type_is_refused() {
    let plain = JwtAuth::hs256([7; 32]).unwrap();
    let app = behind(plain.clone().token_type("at+jwt"), ());
    for (name, expected) in [("at+jwt", 200), ("Application/AT+JWT", 200), ("JWT", 401)] {
        let signer = plain.clone().token_type(name);
        let token = signer.sign(&json!({}), Duration::from_secs(60)).unwrap();
        let call = get("/").header("authorization", format!("Bearer {token}"));
        assert_eq!(call.send(&app).await.status, expected, "{name}");
    }
}
