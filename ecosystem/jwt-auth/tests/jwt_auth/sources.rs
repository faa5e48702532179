use onion::{Credential, Middleware};
use onion_jwt_auth::ConfigError;
use testkit::{behind, get};

use crate::{ADMITTED, INVALID, MISSING, ann, auth};

#[tokio::test]
async fn the_scheme_can_be_chosen_and_its_case_does_not_matter() -> Result<(), ConfigError> {
    let (app, token) = (
        behind(auth().read_authorization("Token")?, ()),
        ann(&auth()),
    );
    for (header, outcome) in [
        (format!("Token {token}"), ADMITTED),
        (format!("tOKEN   {token}"), ADMITTED),
        (format!("Bearer {token}"), MISSING),
        (format!("Token{token}"), MISSING),
        ("Token ".into(), MISSING),
        ("T".into(), MISSING),
    ] {
        let reply = get("/").header("authorization", &header).send(&app).await;
        assert_eq!(reply.outcome(), outcome, "{header}");
    }
    assert_eq!(
        get("/").send(&app).await.header("www-authenticate"),
        Some("Token")
    );
    Ok(())
}

#[tokio::test]
async fn the_first_place_that_holds_a_token_decides() -> Result<(), ConfigError> {
    let token = ann(&auth());
    let auth = auth()
        .read_header("x-token")?
        .read_cookie("session")?
        .read_query("token")?;
    let app = behind(auth, ());
    let in_query = || get(&format!("/?page=2&token={token}"));
    for (call, outcome) in [
        (get("/").header("x-token", &token), ADMITTED),
        (
            get("/").header("cookie", format!("name=Zoë; session={token}; a=b")),
            ADMITTED,
        ),
        (
            get("/")
                .header("cookie", "a=b")
                .header("cookie", format!("session=\"{token}\"")),
            ADMITTED,
        ),
        (
            get("/").header("cookie", format!("old_session={token}; sessions={token}")),
            MISSING,
        ),
        (in_query(), ADMITTED),
        (in_query().header("cookie", "session="), ADMITTED),
        (in_query().header("cookie", b"session=\xff"), INVALID),
        (
            get("/").header("authorization", format!("Bearer {token}")),
            MISSING,
        ),
    ] {
        assert_eq!(call.send(&app).await.outcome(), outcome);
    }
    Ok(())
}

#[test]
fn each_place_is_described_as_a_scheme() -> Result<(), ConfigError> {
    assert_eq!(
        auth().describe().security_schemes()[0].credential(),
        &Credential::Bearer
    );

    let auth = auth().read_authorization("Token")?.read_cookie("session")?;
    let description = auth
        .security_name("user")?
        .require_scopes(["read"])?
        .describe();
    let schemes = description.security_schemes();
    assert_eq!(
        Vec::from_iter(
            schemes
                .iter()
                .map(|scheme| (scheme.name(), scheme.credential().clone()))
        ),
        [
            ("user", Credential::Header("Authorization".into())),
            ("user2", Credential::Cookie("session".into())),
        ]
    );
    assert!(schemes[0].description().unwrap().contains("Token <token>"));
    assert_eq!(schemes[0].scopes(), ["read"]);
    assert_eq!(
        Vec::from_iter(description.refusals().map(|(status, _)| status)),
        [401, 403]
    );
    Ok(())
}

#[test]
fn a_place_that_no_request_can_have_is_refused() {
    assert!(auth().read_authorization("Bearer ").is_err());
    assert!(auth().read_header("x token").is_err());
    assert!(auth().read_cookie("a=b").is_err());
    assert!(auth().read_query("").is_err());
    assert!(auth().security_name("").is_err());
}
