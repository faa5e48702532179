//! API keys, seen from outside.

use onion::{Credential, Flow, Middleware, Onion, Request};
use onion_api_key_auth::{ApiKeyAuth, ConfigError, Identity};
use testkit::{behind, get};

const MISSING: (u16, &str) = (401, "missing_api_key");
const INVALID: (u16, &str) = (401, "invalid_api_key");
const ADMITTED: (u16, &str) = (200, "");

fn partners() -> ApiKeyAuth {
    ApiKeyAuth::lookup(async |key: String| match key.as_str() {
        "tea" => Ok(Some(7_u32)),
        "" | "fails" => Err("the database is down"),
        _ => Ok(None),
    })
}

#[tokio::test]
async fn keeps_the_middleware_contract() {
    for auth in [ApiKeyAuth::new(["tea"]), partners()] {
        testkit::check_contract(auth, "api-key-auth", &[("x-api-key", "tea")]).await;
    }
}

#[tokio::test]
async fn only_an_exact_key_is_admitted_and_never_an_empty_one() {
    let app = behind(ApiKeyAuth::new(["tea", "", " ", "coffee\r\n"]), ());
    for (key, outcome) in [
        (&b"tea"[..], ADMITTED),
        (b"coffee", ADMITTED),
        (b"te", INVALID),
        (b"teas", INVALID),
        (b"TEA", INVALID),
        (b"tea\xff", INVALID),
        (b" ", INVALID),
        (b"", MISSING),
    ] {
        let reply = get("/").header("x-api-key", key).send(&app).await;
        assert_eq!(reply.outcome(), outcome, "{}", key.escape_ascii());
        assert_eq!(
            reply.header("www-authenticate").is_some(),
            outcome != ADMITTED
        );
    }
}

#[tokio::test]
async fn with_no_keys_nobody_is_admitted() {
    let app = behind(ApiKeyAuth::new([""]), ());
    assert_eq!(get("/").send(&app).await.outcome(), MISSING);
    assert_eq!(
        get("/")
            .header("x-api-key", "tea")
            .send(&app)
            .await
            .outcome(),
        INVALID
    );
}

#[tokio::test]
async fn the_first_place_that_holds_a_key_decides() -> Result<(), ConfigError> {
    let auth = ApiKeyAuth::new(["a+b"])
        .read_header("X-Partner")?
        .read_query("key")?;
    let app = behind(auth, ());
    for (call, outcome) in [
        (get("/").header("x-partner", "a+b"), ADMITTED),
        (get("/?page=2&key=a%2Bb"), ADMITTED),
        (get("/?key=a%2Bb").header("x-partner", "wrong"), INVALID),
        (get("/?monkey=a%2Bb"), MISSING),
        (get("/").header("x-api-key", "a+b"), MISSING),
    ] {
        assert_eq!(call.send(&app).await.outcome(), outcome);
    }
    let reply = get("/").send(&app).await;
    assert!(
        reply
            .text()
            .contains("the x-partner header or the key query parameter")
    );
    Ok(())
}

#[tokio::test]
async fn a_lookup_hands_its_identity_to_middleware_and_handler() {
    let inner = |request: &mut Request| {
        assert_eq!(Identity::of(request), Some(&7_u32));
        Flow::Continue
    };
    let onion = Onion::new().with(partners()).with(inner);
    let app = behind(onion, async |Identity(id): Identity<u32>| id.to_string());
    assert_eq!(
        get("/").header("x-api-key", "tea").send(&app).await.text(),
        "7"
    );
    assert_eq!(
        get("/")
            .header("x-api-key", "mud")
            .send(&app)
            .await
            .outcome(),
        INVALID
    );
    assert_eq!(
        get("/").header("x-api-key", "").send(&app).await.outcome(),
        MISSING
    );
}

#[tokio::test]
async fn a_failed_lookup_is_the_servers_fault_and_told_to_the_log_alone() {
    let reply = get("/")
        .header("x-api-key", "fails")
        .send(&behind(partners(), ()))
        .await;
    assert_eq!(reply.outcome(), (503, "keys_unavailable"));
    assert_eq!(reply.cause(), "the database is down");
    assert!(!reply.text().contains("database"));
}

#[tokio::test]
async fn an_identity_of_another_type_is_an_error_that_names_the_fix() {
    let app = behind(partners(), async |_: Identity<String>| ());
    let reply = get("/").header("x-api-key", "tea").send(&app).await;
    assert_eq!(reply.status, 500);
    assert!(reply.cause().contains("ApiKeyAuth::lookup"));
}

#[tokio::test]
async fn a_key_can_follow_a_scheme_in_authorization() -> Result<(), ConfigError> {
    let auth = partners().read_authorization("Bearer")?;
    assert_eq!(
        auth.describe().security_schemes()[0].credential(),
        &Credential::Bearer
    );
    let app = behind(auth, ());
    for (line, outcome) in [
        ("Bearer tea", ADMITTED),
        ("bearer  tea", ADMITTED),
        ("Bearer mud", INVALID),
        ("Bearertea", MISSING),
        ("Digest tea", MISSING),
        ("Bearer ", MISSING),
        ("tea", MISSING),
    ] {
        let reply = get("/").header("authorization", line).send(&app).await;
        assert_eq!(reply.outcome(), outcome, "{line}");
        assert_eq!(
            reply.header("www-authenticate"),
            (outcome != ADMITTED).then_some("Bearer")
        );
    }
    Ok(())
}

#[tokio::test]
async fn optional_mode_admits_no_key_but_not_a_bad_one() {
    let auth = partners().optional();
    assert!(auth.describe().is_security_optional());
    let app = behind(auth.clone(), async |id: Option<Identity<u32>>| {
        format!("{id:?}")
    });
    let keyed = |key| get("/").header("x-api-key", key);
    assert_eq!(get("/").send(&app).await.text(), "None");
    assert_eq!(keyed("tea").send(&app).await.text(), "Some(Identity(7))");
    assert_eq!(keyed("mud").send(&app).await.outcome(), INVALID);

    let insists = behind(auth.clone(), async |_: Identity<u32>| ());
    assert_eq!(get("/").send(&insists).await.outcome(), MISSING);
    let mistyped = behind(auth, async |_: Option<Identity<String>>| ());
    assert_eq!(keyed("tea").send(&mistyped).await.status, 500);
}

#[test]
fn an_empty_list_of_keys_is_a_warning() {
    let description = ApiKeyAuth::new([" "]).describe();
    assert!(description.warnings()[0].contains("ApiKeyAuth::new"));
    assert!(ApiKeyAuth::new(["tea"]).describe().warnings().is_empty());
}

#[test]
fn each_place_is_described_as_a_scheme() -> Result<(), ConfigError> {
    let auth = partners()
        .read_header("x-partner")?
        .read_query("key")?
        .security_name("partner")?;
    let description = auth.describe();
    let schemes = description.security_schemes().iter();
    assert_eq!(
        Vec::from_iter(schemes.map(|scheme| (scheme.name(), scheme.credential().clone()))),
        [
            ("partner", Credential::Header("x-partner".into())),
            ("partner2", Credential::Query("key".into())),
        ]
    );
    assert_eq!(
        Vec::from_iter(description.refusals().map(|(status, _)| status)),
        [401, 503]
    );
    Ok(())
}

#[test]
fn debug_output_holds_no_key() {
    assert!(!format!("{:?}", ApiKeyAuth::new(["oolong"])).contains("oolong"));
}

#[test]
fn options_that_cannot_work_are_refused() {
    assert!(partners().read_header("x api key").is_err());
    assert!(partners().read_authorization("Api Key").is_err());
    assert!(partners().read_query("").is_err());
    assert!(partners().security_name("api key").is_err());
}
