use onion::{Middleware, Onion};
use onion_jwt_auth::{JwtAuth, Require};
use serde_json::{Value, json};
use testkit::{Reply, behind, get};

use crate::{ADMITTED, HOUR, MISSING, auth};

const NO_SCOPE: (u16, &str) = (403, "insufficient_scope");
const NO_ROLE: (u16, &str) = (403, "missing_role");

async fn send(auth: JwtAuth, guard: Require, claims: &Value) -> Reply {
    let header = format!("Bearer {}", auth.sign(claims, HOUR).unwrap());
    let app = behind(Onion::new().with(auth).with(guard), ());
    get("/").header("authorization", header).send(&app).await
}

#[tokio::test]
async fn a_scope_is_a_whole_word_of_scope_or_scp() {
    for (claims, outcome) in [
        (json!({ "scope": "read write" }), ADMITTED),
        (json!({ "scp": "write" }), ADMITTED),
        (json!({ "scp": ["read", "write"] }), ADMITTED),
        (json!({ "scope": "writer" }), NO_SCOPE),
        (json!({ "scope": { "write": true } }), NO_SCOPE),
        (json!({ "roles": ["write"] }), NO_SCOPE),
    ] {
        let reply = send(auth(), Require::scope("write"), &claims).await;
        assert_eq!(reply.outcome(), outcome, "{claims}");
        let challenge = r#"Bearer error="insufficient_scope", scope="write""#;
        let challenge = (outcome == NO_SCOPE).then_some(challenge);
        assert_eq!(reply.header("www-authenticate"), challenge);
    }
}

#[tokio::test]
async fn a_role_is_a_whole_text_of_roles() {
    for (claims, outcome) in [
        (json!({ "roles": ["staff", "admin"] }), ADMITTED),
        (json!({ "roles": "shop owner" }), ADMITTED),
        (json!({ "roles": "former admin" }), NO_ROLE),
        (json!({ "roles": ["Admin", 7, ["admin"]] }), NO_ROLE),
        (
            json!({ "scope": "admin", "cognito:groups": ["admin"] }),
            NO_ROLE,
        ),
    ] {
        let reply = send(auth(), Require::any_role(["admin", "shop owner"]), &claims).await;
        assert_eq!(reply.outcome(), outcome, "{claims}");
    }
}

#[tokio::test]
async fn named_role_claims_replace_the_default() {
    let auth = auth()
        .roles_claim(["realm", "roles"])
        .roles_claim(["https://shop.example/roles"]);
    for (claims, outcome) in [
        (json!({ "realm": { "roles": ["admin"] } }), ADMITTED),
        (json!({ "https://shop.example/roles": ["admin"] }), ADMITTED),
        (json!({ "roles": ["admin"] }), NO_ROLE),
        (json!({ "realm": "admin" }), NO_ROLE),
        (json!({ "realm": ["admin"] }), NO_ROLE),
    ] {
        let reply = send(auth.clone(), Require::role("admin"), &claims).await;
        assert_eq!(reply.outcome(), outcome, "{claims}");
    }
}

#[tokio::test]
async fn a_function_can_check_any_claim() {
    for (plan, outcome) in [("paid", ADMITTED), ("free", (403, "forbidden"))] {
        let guard = Require::claims(|claims: &Value| claims["plan"] == "paid");
        let reply = send(auth(), guard, &json!({ "plan": plan })).await;
        assert_eq!(reply.outcome(), outcome);
    }
}

#[tokio::test]
async fn an_optional_token_becomes_necessary() {
    let auth = auth().optional().read_authorization("Token").unwrap();
    let app = behind(Onion::new().with(auth).with(Require::role("admin")), ());
    let reply = get("/").send(&app).await;
    assert_eq!(reply.outcome(), MISSING);
    assert_eq!(reply.header("www-authenticate"), Some("Token"));
}

#[tokio::test]
async fn with_no_token_check_further_out_nobody_passes() {
    let reply = get("/").send(&behind(Require::role("admin"), ())).await;
    assert_eq!(reply.status, 500);
    assert!(reply.cause().contains("behind JwtAuth"));
}

#[tokio::test]
async fn a_requirement_that_names_nothing_admits_nobody_and_warns() {
    let claims = json!({ "scope": "read  write", "roles": [""] });
    for guard in [
        Require::scope(""),
        Require::scope("read write"),
        Require::role(""),
        Require::any_role([""; 0]),
    ] {
        assert_eq!(guard.describe().warnings().len(), 1, "{guard:?}");
        assert_eq!(send(auth(), guard, &claims).await.status, 403);
    }
}

#[test]
fn a_guard_describes_what_it_requires() {
    let scope = Require::scope("write").describe();
    assert_eq!(scope.required_scopes(), Some(&["write".to_owned()][..]));
    let role = Require::role("admin").describe();
    assert_eq!(role.required_scopes(), Some(&[][..]));
    assert!(
        role.refusals()
            .any(|(status, when)| status == 403 && when.contains("admin"))
    );
    assert!(role.warnings().is_empty());
}
