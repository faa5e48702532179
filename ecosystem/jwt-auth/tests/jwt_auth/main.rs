//! Tokens, seen from outside.

mod claims;
mod discovery;
mod jwks;
mod key_sets;
mod keyring;
mod providers;
mod pyjwt;
mod require;
mod resource;
mod signatures;
mod sources;

use std::time::Duration;

use onion_jwt_auth::JwtAuth;
use serde_json::json;
use testkit::{Reply, behind, get};

const SECRET: &str = "sixty-four bytes, which is long enough for each of the three HMACs";
const HOUR: Duration = Duration::from_secs(3600);

const ADMITTED: (u16, &str) = (200, "");
const MISSING: (u16, &str) = (401, "missing_token");
const INVALID: (u16, &str) = (401, "invalid_token");

fn auth() -> JwtAuth {
    JwtAuth::hs256(SECRET).unwrap()
}

fn ann(auth: &JwtAuth) -> String {
    auth.sign(&json!({ "sub": "ann" }), HOUR).unwrap()
}

async fn present(token: &str, auth: &JwtAuth) -> Reply {
    let call = get("/").header("authorization", format!("Bearer {token}"));
    call.send(&behind(auth.clone(), ())).await
}

#[tokio::test]
async fn keeps_the_middleware_contract() {
    let header = format!("Bearer {}", ann(&auth()));
    testkit::check_contract(auth(), "jwt-auth", &[("authorization", &header)]).await;
}
