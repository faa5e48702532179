//! What others have written: the official TypeScript clients, and the conformance suite.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use axum::routing::{get, post};
use tokio::net::TcpListener;
use tokio::process::Command;

use super::library::{auth, tree};
use super::*;
use crate::site::serve;

const CI: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci");

/// Serves what `app` makes of its own URL, and gives that.
async fn serve_knowing_url(app: impl FnOnce(&str) -> axum::Router) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, app(&url)).into_future());
    url
}

/// An authorization server that grants Ann what she asks for. A code is the scopes themselves.
fn issuer(url: &str) -> axum::Router {
    type Fields = HashMap<String, String>;
    let metadata = json!({
        "issuer": url,
        "authorization_endpoint": format!("{url}/authorize"),
        "token_endpoint": format!("{url}/token"),
        "registration_endpoint": format!("{url}/register"),
        "response_types_supported": ["code"],
        "code_challenge_methods_supported": ["S256"],
    });
    let register = async |axum::Json(mut client): axum::Json<Value>| {
        client["client_id"] = "agent".into();
        (StatusCode::CREATED, Json(client))
    };
    let authorize = async |axum::extract::Query(asked): axum::extract::Query<Fields>| {
        let code = asked["scope"].replace(' ', "+");
        Redirect::to(&format!("{}?code={code}", asked["redirect_uri"]))
    };
    let signer = auth().issuer(url);
    let token = async move |axum::Form(asked): axum::Form<Fields>| {
        let claims = json!({ "sub": "ann", "scope": asked["code"], "aud": asked["resource"] });
        let token = signer.sign(&claims, Duration::from_secs(3600)).unwrap();
        Json(json!({ "access_token": token, "token_type": "Bearer", "scope": asked["code"] }))
    };
    axum::Router::new()
        .route(
            "/.well-known/oauth-authorization-server",
            get(Json(metadata)),
        )
        .route("/register", post(register))
        .route("/authorize", get(authorize))
        .route("/token", post(token))
}

#[tokio::test]
#[ignore = "needs Node, and `npm ci --prefix .ci`"]
async fn the_official_clients_sign_in_by_themselves_and_call_tools() {
    let issuer = serve_knowing_url(issuer).await;
    let guard = |url: String| auth().issuer(&issuer).resource(&url, &["read"]).unwrap();
    let at_root = serve_knowing_url(|url| {
        builder(tree(guard(format!("{url}/mcp"))))
            .build_axum()
            .unwrap()
    })
    .await;
    let nested = serve_knowing_url(|url| {
        let auth = guard(format!("{url}/v2/mcp"));
        let api = builder(tree(auth.clone())).build_axum().unwrap();
        axum::Router::new().nest("/v2", api).layer(auth.metadata())
    });
    let urls = [format!("{at_root}/mcp"), format!("{}/v2/mcp", nested.await)];
    for (client, version) in [
        ("sdk-1", "2025-11-25"),
        ("client-2-legacy", "2025-11-25"),
        ("client-2", "2026-07-28"),
    ] {
        for url in &urls {
            let mut node = Command::new("node");
            node.arg(format!("{CI}/mcp-client.js")).args([client, url]);
            let mut told: Value = serde_json::from_str(&testkit::output_of(node).await).unwrap();
            assert_eq!(
                told["added"].take()["body"]["chapters"][0]["chapters"][0]["title"],
                "c"
            );
            assert_eq!(
                told["refused"].take()["errors"][0]["path"],
                "/body/chapters/0/chapters/0/title"
            );
            let expected = json!({
                "version": version,
                "signIns": ["read", "read write"],
                "before": ["list_books", "search_book"],
                "after": ["add_book", "list_books", "remove_book", "search_book"],
                "removed": { "status": 204 },
                "added": null,
                "refused": null,
                "validity": [true, false],
                "warnings": [],
            });
            assert_eq!(told, expected, "{client} at {url}");
        }
    }
}

async fn test_simple_text() -> &'static str {
    "This is a simple text response for testing."
}

async fn test_image_content() -> ([(&'static str, &'static str); 1], &'static [u8]) {
    ([("content-type", "image/png")], b"\x89PNG\r\n\x1a\n")
}

async fn test_audio_content() -> ([(&'static str, &'static str); 1], &'static [u8]) {
    ([("content-type", "audio/wav")], b"RIFF\0\0\0\0WAVE")
}

async fn test_embedded_resource() -> ([(&'static str, &'static str); 1], &'static [u8]) {
    ([("content-type", "application/pdf")], b"%PDF-1.7")
}

async fn test_error_handling() -> Error {
    Error::conflict("This tool intentionally returns an error for testing")
}

/// Each passes, but for any of its checks that is named below.
const APPLICABLE: &str = "server-initialize server-stateless ping tools-list tools-call-simple-text \
    tools-call-image tools-call-audio tools-call-embedded-resource tools-call-error caching \
    dns-rebinding-protection http-header-validation server-sse-multiple-streams";

/// Why scenarios do not apply, or single checks of them, with the starts of their names. Those of the
/// extensions for tasks and skills, which we do not offer, belong to no revision and are not run.
const NOT_APPLICABLE: [(&str, &str); 7] = [
    (
        "only tools are served",
        "prompts- resources- sep-2164-resource-not-found completion-complete logging-set-level \
        caching:sep-2549-prompts- caching:sep-2549-resources-",
    ),
    (
        "a handler cannot ask its client for anything",
        "elicitation- input-required-result- tools-call-elicitation tools-call-sampling \
        server-stateless:sep-2575-missing-capability- server-stateless:sep-2575-server-rejects-undeclared-",
    ),
    (
        "a handler has one response, and sends nothing before it",
        "tools-call-with-logging tools-call-with-progress server-stateless:sep-2575-server-no-log- \
        server-stateless:sep-2575-http-server-no-independent-",
    ),
    ("a response has one body", "tools-call-mixed-content"),
    (
        "there are no sessions",
        "server-sse-polling server-sse-multiple-streams:server-sse-multiple-streams-session",
    ),
    (
        "no argument is copied into a header",
        "http-custom-header-server-validation",
    ),
    (
        "it prescribes the root of an input schema, which here is path, query, headers and body",
        "json-schema-2020-12",
    ),
];

#[tokio::test]
#[ignore = "needs Node 22 as `node-22`, and `npm ci --prefix .ci`"]
async fn the_conformance_suite_passes_where_it_applies() {
    let tools = [
        tool!(GET test_simple_text),
        tool!(GET test_image_content),
        tool!(GET test_audio_content),
        tool!(GET test_embedded_resource),
        tool!(GET test_error_handling),
    ];
    let root = (0..).zip(tools).fold(Folder::new(), |root, (name, tool)| {
        root.group(at(&format!("t{name}"), tool))
    });
    let url = format!("http://{}/mcp", serve(builder(root)).await);
    let (mut passed, mut failed) = (BTreeSet::new(), BTreeSet::new());
    for version in ["2025-11-25", "2026-07-28"] {
        let results = tempfile::tempdir().unwrap();
        let mut suite = Command::new("node-22");
        suite
            .arg(format!("{CI}/node_modules/.bin/conformance"))
            .kill_on_drop(true);
        suite.args([
            "server",
            "--url",
            &url,
            "--suite",
            "all",
            "--spec-version",
            version,
            "--output-dir",
        ]);
        // It ends with an error, for the scenarios that do not apply.
        suite.arg(results.path()).output().await.unwrap();
        for folder in std::fs::read_dir(&results)
            .unwrap()
            .map(|entry| entry.unwrap().path())
        {
            let name = folder.file_name().unwrap().to_str().unwrap();
            // As in `server-ping-2026-01-31T…`.
            let scenario = &name["server-".len()..name.len() - "-2026-01-31T00-00-00-000Z".len()];
            let checks: Vec<Value> =
                serde_json::from_slice(&std::fs::read(folder.join("checks.json")).unwrap())
                    .unwrap();
            for check in checks {
                let name = format!("{scenario}:{}", check["id"].as_str().unwrap());
                match check["status"].as_str().unwrap() {
                    "SUCCESS" => passed.insert(name),
                    "FAILURE" | "WARNING" => {
                        failed.insert((name, check["errorMessage"].to_string()))
                    }
                    _ => false,
                };
            }
        }
    }
    for (reason, starts) in NOT_APPLICABLE {
        for start in starts.split(' ') {
            let count = failed.len();
            failed.retain(|(name, _)| !name.starts_with(start));
            assert!(failed.len() < count, "{start} passes, though {reason}");
        }
    }
    assert!(failed.is_empty(), "{failed:#?}");
    passed.retain(|name| !name.ends_with(":wire-schema-valid"));
    for scenario in APPLICABLE.split(' ') {
        let start = format!("{scenario}:");
        assert!(
            passed.iter().any(|name| name.starts_with(&start)),
            "{scenario} has not run"
        );
    }
}
