//! Who sees which tools, and who is told to sign in.

use fs_router::http::request::Parts;
use fs_router::onion::{Credential, Description, SecurityScheme};
use fs_router::{FromRequestParts, described};
use onion_cors::Cors;
use onion_csrf::Csrf;
use onion_jwt_auth::{Claims, Require};

use super::library::{SECRET, User, auth, bearer, open_tree, tree};
use super::*;

const READING: [&str; 3] = ["hours", "list_books", "search_book"];

#[tokio::test]
async fn a_list_has_the_tools_that_its_caller_has_the_scopes_for() {
    let client = client(builder(open_tree()));
    let of = async |scope| {
        names(
            &list(&client)
                .header("authorization", bearer(&auth(), "ann", scope))
                .await,
        )
    };
    assert_eq!(
        of("read write").await,
        [
            "add_book",
            "hours",
            "list_books",
            "remove_book",
            "search_book"
        ]
    );
    assert_eq!(of("read").await, READING);
    assert_eq!(of("write").await, ["hours"]);
    assert_eq!(names(&list(&client).await), ["hours"]);
    list(&client)
        .header("authorization", "Bearer forged")
        .await
        .assert_status(401);
}

#[tokio::test]
async fn a_list_of_2026_may_be_kept_for_nobody() {
    let meta = json!({
        "io.modelcontextprotocol/protocolVersion": "2026-07-28",
        "io.modelcontextprotocol/clientCapabilities": {},
    });
    let client = client(builder(open_tree()));
    let send = |method: &str, message| {
        let request = client
            .post("/mcp")
            .header("mcp-protocol-version", "2026-07-28");
        request.header("mcp-method", method).json(&message)
    };
    let response = send(
        "tools/list",
        message("tools/list", json!({ "_meta": meta })),
    )
    .await;
    let result = &response.json::<Value>()["result"];
    assert_eq!(
        (&result["ttlMs"], &result["cacheScope"]),
        (&json!(0), &json!("private"))
    );
    assert_eq!(response.header("cache-control"), Some("no-store"));
    assert_eq!(response.header("mcp-session-id"), None);

    let hours = || {
        send(
            "tools/call",
            message("tools/call", json!({ "name": "hours", "_meta": meta })),
        )
    };
    assert_eq!(
        report(hours().header("mcp-name", "hours")).await["body"],
        "9 to 5"
    );
    hours()
        .header("mcp-name", "add_book")
        .await
        .assert_status(400);
}

#[tokio::test]
async fn a_client_is_told_where_to_sign_in_and_for_which_scope() {
    let auth = auth()
        .issuer("https://login.example")
        .resource("https://api.example/mcp", &["read"])
        .unwrap();
    let metadata =
        r#"resource_metadata="https://api.example/.well-known/oauth-protected-resource/mcp""#;
    let expired = auth
        .clone()
        .sign(&json!({ "sub": "ann" }), std::time::Duration::ZERO)
        .unwrap();
    let strict = auth.clone().leeway(std::time::Duration::ZERO);
    let on_builder = builder(tree(strict.clone())).middleware(strict.clone());
    for client in [
        builder(tree(strict)).strict_checks().middleware(Public),
        on_builder,
    ]
    .map(client)
    {
        let hello = json!({ "protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": { "name": "a", "version": "1" } });
        let add = calling(
            "add_book",
            json!({ "path": { "shelf": "ann" }, "body": { "title": "a" } }),
        );
        let wrong = calling("add_book", json!({}));
        let challenge = async |message: &Value, token: &str, status: u16| {
            let response = client
                .post("/mcp")
                .header("authorization", token)
                .json(message)
                .await;
            response
                .assert_status(status)
                .header("www-authenticate")
                .unwrap()
                .to_owned()
        };
        for message in [
            &message("initialize", hello),
            &message("tools/list", json!({})),
            &add,
            &wrong,
        ] {
            assert_eq!(
                challenge(message, "", 401).await,
                format!("Bearer {metadata}")
            );
            let invalid = challenge(message, &format!("Bearer {expired}"), 401).await;
            assert_eq!(
                invalid,
                format!(r#"Bearer error="invalid_token", {metadata}"#)
            );
        }
        for message in [&add, &wrong] {
            let lacking = challenge(message, &bearer(&auth, "ann", "read"), 403).await;
            assert_eq!(
                lacking,
                format!(r#"Bearer error="insufficient_scope", scope="read write", {metadata}"#)
            );
        }
        client
            .get("/.well-known/oauth-protected-resource/mcp")
            .await
            .assert_json(json!({
                "resource": "https://api.example/mcp",
                "authorization_servers": ["https://login.example"],
                "scopes_supported": ["read"],
                "bearer_methods_supported": ["header"],
            }));
    }
}

struct Badge;

impl<S: Sync> FromRequestParts<S> for Badge {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Error> {
        judge(&parts.headers).map(|()| Self)
    }
}

fn judge(headers: &HeaderMap) -> Result<(), Error> {
    match headers.get("x-badge").map(HeaderValue::as_bytes) {
        Some(b"gold") => Ok(()),
        Some(b"tin") => Err(Error::forbidden("That badge will not do")),
        _ => Err(Error::unauthorized("Show a badge")),
    }
}

fn scheme() -> SecurityScheme {
    SecurityScheme::new("badge", Credential::Header("x-badge".into()))
}

impl DescribeRequest for Badge {
    fn describe(operation: &mut Operation) {
        operation.security(scheme());
    }
}

async fn never() -> String {
    panic!("a list runs no handler")
}

async fn by_extractor(_: Badge, _: Json<u8>) -> String {
    never().await
}

async fn admit(_: Badge) {}

async fn around(request: Request, next: Next) -> Result<Response, Error> {
    judge(request.headers())?;
    Ok(next.run(request).await)
}

#[tokio::test]
async fn a_guard_of_any_form_decides_the_list() {
    let told = || Description::new("badge").security(scheme());
    let function = |request: &mut Request| judge(request.headers()).map(|()| Flow::Continue);
    let layer = || {
        axum::middleware::from_fn(async |request: Request, next: axum::middleware::Next| {
            judge(request.headers())?;
            Ok::<_, Error>(next.run(request).await)
        })
    };
    let behind = || at("a", tool!(GET never));
    for root in [
        at("a", tool!(POST by_extractor as "never")),
        behind().middleware(|| Onion::new().with(described!(admit))),
        behind().middleware(move || Onion::new().with(function).describe(told())),
        behind().middleware(move || Onion::new().describe(told()).with(function)),
        behind().middleware(move || Onion::new().with(around).describe(told())),
        behind().middleware(move || Onion::new().layer(layer()).describe(told())),
    ] {
        let client = client(builder(root));
        assert_eq!(
            names(&list(&client).header("x-badge", "gold").await),
            ["never"]
        );
        assert_eq!(
            names(&list(&client).header("x-badge", "tin").await),
            [""; 0]
        );
        list(&client)
            .header("x-badge", "forged")
            .await
            .assert_status(401);
        list(&client).await.assert_status(401);
    }
}

async fn member(Path(org): Path<String>, _: Badge) -> Result<(), Error> {
    (org == "acme")
        .then_some(())
        .ok_or_else(|| Error::forbidden("You are no member"))
}

async fn plain() {}

#[tokio::test]
async fn a_guard_that_reads_the_path_leaves_that_to_the_call() {
    let org = Folder::new()
        .route(tool!(GET plain))
        .middleware(|| Onion::new().with(described!(member)));
    let client = client(builder(Folder::new().folder("[org]", org)));
    assert_eq!(
        names(&list(&client).header("x-badge", "gold").await),
        ["plain"]
    );
    list(&client)
        .header("x-badge", "forged")
        .await
        .assert_status(401);
    let send = |org| {
        report(call(&client, "plain", json!({ "path": { "org": org } })).header("x-badge", "gold"))
    };
    assert_eq!(send("acme").await["status"], 200);
    assert_eq!(send("other").await["code"], "forbidden");
}

#[tokio::test]
async fn a_token_for_one_guard_is_not_refused_for_another() {
    let staff = onion_jwt_auth::JwtAuth::hs256([SECRET[0] + 1; 32]).unwrap();
    let token = bearer(&staff, "ann", "");
    let of_staff =
        at("staff", tool!(GET plain)).middleware(move || Onion::new().layer(staff.clone()));
    let client = client(builder(tree(auth()).group(of_staff)));
    assert_eq!(
        names(&list(&client).header("authorization", token).await),
        ["plain"]
    );
}

#[tokio::test]
async fn a_test_provides_its_user() {
    let client = client(builder(open_tree()));
    let reader = client.provide(Claims(json!({ "sub": "ann", "scope": "read" })));
    assert_eq!(names(&list(&reader).await), READING);
    let books = |client, shelf| {
        report(call(
            client,
            "list_books",
            json!({ "path": { "shelf": shelf } }),
        ))
    };
    assert_eq!(books(&reader, "ann").await["status"], 200);
    assert_eq!(books(&reader, "bob").await["status"], 403);

    let signed_in = at("a", tool!(GET plain)).middleware(|| {
        Onion::new()
            .with(Require::role("staff"))
            .with(async |Claims(user): Claims<User>| Provide(user))
    });
    let client = super::client(builder(signed_in).middleware(auth()));
    list(&client).await.assert_status(401);
    let ann = client.provide(User { sub: "ann".into() });
    assert_eq!(report(call(&ann, "plain", json!({}))).await["status"], 200);
    assert_eq!(names(&list(&ann).await), ["plain"]);
}

#[tokio::test]
async fn only_the_servers_own_pages_and_those_that_cors_names_may_call() {
    let app = |cors| {
        let auth = auth().read_cookie("session").unwrap();
        let csrf = Csrf::new()
            .trusted_origins(["https://app.example"])
            .unwrap();
        let root = at("a", tool!(POST plain))
            .middleware(move || Onion::new().with(csrf.clone()).with(auth.clone()));
        client(builder(root).middleware::<_>(Onion::new().with::<Cors, _>(cors)))
    };
    let (named, any) = (
        app(Cors::origins(["https://app.example"]).unwrap()),
        app(Cors::any()),
    );
    let token = bearer(&auth(), "ann", "").replace("Bearer ", "");
    for (client, host, origin, status) in [
        (&named, "api.example", "https://app.example", 200),
        (&named, "api.example", "https://api.example", 200),
        (&named, "localhost:3000", "http://localhost:3000", 200),
        (&named, "[::1]:3000", "http://[::1]:3000", 200),
        (&named, "localhost:3000", "http://localhost:4000", 403),
        (&named, "rebound.example", "http://rebound.example", 403),
        (&named, "api.example", "https://other.example", 403),
        (&named, "api.example", "null", 403),
        (&any, "api.example", "https://app.example", 403),
    ] {
        for request in [list(client), call(client, "plain", json!({}))] {
            let response = request
                .header("host", host)
                .header("origin", origin)
                .cookie("session", &token)
                .await;
            assert_eq!(response.status(), status, "{origin}");
            assert!(!response.text().contains(r#""isError":true"#), "{origin}");
            if (origin, status) == ("https://app.example", 200) {
                assert_eq!(response.header("access-control-allow-origin"), Some(origin));
            }
        }
    }
    let with_cookie = || call(&named, "plain", json!({})).cookie("session", &token);
    with_cookie()
        .header("sec-fetch-site", "cross-site")
        .await
        .assert_status(403);
    with_cookie()
        .header("content-type", "text/plain")
        .await
        .assert_status(415);
    let preflight = named
        .options("/mcp")
        .header("origin", "https://app.example");
    let preflight = preflight
        .header("access-control-request-method", "POST")
        .await;
    assert!(
        preflight
            .assert_status(204)
            .header("access-control-allow-origin")
            .is_some()
    );
    named.get("/mcp").await.assert_status(405);
}
