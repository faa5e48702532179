//! What arguments can say, and what they cannot.

use std::collections::BTreeMap;

use fs_router::Limits;
use fs_router::http::Uri;
use onion_api_key_auth::ApiKeyAuth;

use super::library::{auth, bearer, tree};
use super::*;

async fn url(uri: Uri) -> String {
    uri.to_string()
}

fn mistake(report: &Value) -> &str {
    assert_eq!(
        (&report["status"], &report["code"]),
        (&json!(400), &json!("validation")),
        "{report}"
    );
    report["errors"][0]["path"].as_str().unwrap()
}

#[tokio::test]
async fn a_tool_tells_of_its_operation() {
    let token = bearer(&auth(), "ann", "read write");
    let answer: Value = list(&client(builder(tree(auth()))))
        .header("authorization", token)
        .await
        .json();
    insta::assert_snapshot!(format!("{:#}", answer["result"]["tools"]));
}

#[tokio::test]
async fn no_path_argument_leads_to_another_route() {
    let other = || Route::new(Method::GET, async || "another route");
    let root = Folder::new()
        .group(at("users/[id]", tool!(GET url as "user")))
        .group(at("files/[...path]", tool!(GET url as "file")))
        .group(at("users/new", other()))
        .group(at("users/caf\u{e9}", other()))
        .group(at("users/[name].json", other()))
        .group(at("users/[id]/secrets", other()))
        .group(at("users", other()))
        .group(at("files/private/[name]", other()));
    let client = client(builder(root));
    let user = |id: &str| report(call(&client, "user", json!({ "path": { "id": id } })));
    let file = |path: &str| report(call(&client, "file", json!({ "path": { "path": path } })));
    for id in ["new", "", ".", "..", "a.json", "cafe\u{301}"] {
        assert_eq!(mistake(&user(id).await), "/path", "{id}");
    }
    for (id, spelt) in [
        ("1/secrets", "1%2Fsecrets"),
        ("%2F", "%252F"),
        ("%6Eew", "%256Eew"),
        ("1?a#b", "1%3Fa%23b"),
    ] {
        assert_eq!(user(id).await["body"], format!("/api/users/{spelt}"));
    }
    for path in ["private/key", ".."] {
        assert_eq!(mistake(&file(path).await), "/path", "{path}");
    }
    assert_eq!(file("a/b c").await["body"], "/api/files/a/b%20c");
    assert_eq!(file("").await["body"], "/api/files");
    for path in [
        "../users",
        "a/../private/key",
        "/private/key",
        "private//key",
    ] {
        let report = file(path).await;
        let is_ours = report["body"]
            .as_str()
            .is_some_and(|url| url.starts_with("/api/files/"));
        assert!(is_ours || mistake(&report) == "/path", "{path}: {report}");
    }
}

async fn headers(
    headers: HeaderMap,
    uri: Uri,
    _: Query<BTreeMap<String, String>>,
) -> Json<BTreeMap<String, String>> {
    let all = headers
        .iter()
        .map(|(name, value)| (name.to_string(), value.to_str().unwrap().into()));
    Json(all.chain([("uri".into(), uri.to_string())]).collect())
}

const FORBIDDEN: [&str; 14] = [
    "Authorization",
    "cookie",
    "X-Partner-Key",
    "X-Forwarded-For",
    "x_forwarded_host",
    "Forwarded",
    "X-Real-IP",
    "Host",
    "Origin",
    "Connection",
    "Transfer-Encoding",
    "Content-Length",
    "Sec-Fetch-Site",
    "X-HTTP-Method-Override",
];

fn echoing() -> TestClient {
    let route = tool!(GET headers).describe(|operation| {
        for name in FORBIDDEN.iter().chain(&["X-Tenant"]) {
            operation.header::<Option<String>>(name, "");
        }
        operation
            .cookie::<Option<String>>("session", "")
            .query::<Option<String>>("key", "");
    });
    let keys = ApiKeyAuth::lookup(async |key: String| {
        Ok::<_, std::io::Error>((key == "k1").then_some(()))
    });
    let keys = keys
        .read_header("x-partner-key")
        .unwrap()
        .read_query("key")
        .unwrap()
        .optional();
    client(builder(
        at("echo", route).middleware(move || Onion::new().with(keys.clone())),
    ))
}

#[tokio::test]
async fn no_argument_sets_a_credential_or_what_a_proxy_vouches_for_even_if_it_is_declared() {
    let client = echoing();
    let schema = &definition(&client, "headers").await["inputSchema"]["properties"];
    assert_eq!(
        Vec::from_iter(schema["headers"]["properties"].as_object().unwrap().keys()),
        ["x-tenant"]
    );
    assert_eq!(schema["query"]["properties"], json!({}));
    let send = |arguments| report(call(&client, "headers", arguments));
    for name in FORBIDDEN.iter().chain(&["x-undeclared"]) {
        for name in [name.to_lowercase(), name.to_uppercase()] {
            assert_eq!(
                mistake(&send(json!({ "headers": { &name: "k1" } })).await),
                format!("/headers/{name}")
            );
        }
    }
    for name in ["key", "key[]"] {
        assert_eq!(
            mistake(&send(json!({ "query": { name: "k1" } })).await),
            format!("/query/{name}")
        );
    }
    let split = json!({ "headers": { "x-tenant": "a\r\nhost: b" } });
    assert_eq!(mistake(&send(split).await), "/headers/x-tenant");
    let seen =
        send(json!({ "query": { "a&key": "k1&key=k1" }, "headers": { "X-TENANT": "a" } })).await;
    assert_eq!(seen["body"]["uri"], "/api/echo?a%26key=k1%26key%3Dk1");
    assert_eq!(seen["body"]["x-tenant"], "a");
}

#[tokio::test]
async fn a_call_has_what_its_message_tells_of_the_sender_and_no_more() {
    let client = echoing();
    let send = |arguments| {
        let request = client
            .post("/mcp?other=1&key=k1")
            .json(&calling("headers", arguments));
        let request = request
            .header("x-tenant", "a")
            .header("x-forwarded-for", "10.0.0.1")
            .cookie("session", "s");
        report(
            request
                .header("if-none-match", "*")
                .header("accept-encoding", "gzip")
                .header("mcp-protocol-version", "2025-11-25"),
        )
    };
    let seen = json!({
        "accept": "application/json, */*;q=0.5",
        "cookie": "session=s",
        "uri": "/api/echo?key=k1",
        "x-forwarded-for": "10.0.0.1",
        "x-tenant": "a",
    });
    assert_eq!(send(json!({})).await["body"], seen);
    assert_eq!(
        send(json!({ "headers": { "x-tenant": "a" } })).await["body"],
        seen
    );
    assert_eq!(
        mistake(&send(json!({ "headers": { "x-tenant": "b" } })).await),
        "/headers/x-tenant"
    );
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Line {
    sku: String,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Order {
    lines: Vec<Line>,
    #[schemars(with = "f64")]
    price: rust_decimal::Decimal,
    is_gift: bool,
}

async fn form(Form(order): Form<Order>) -> Json<Order> {
    Json(order)
}

async fn text(body: String) -> String {
    body
}

async fn raw(body: Bytes) -> String {
    String::from_utf8_lossy(&body).into()
}

async fn maybe(line: Option<Json<Line>>) -> Json<bool> {
    Json(line.is_some())
}

fn bodies() -> Builder {
    let raw = tool!(POST raw)
        .describe(|operation| _ = operation.request_body::<Value>("application/json"));
    let root = at("form", tool!(POST form))
        .group(at("text", tool!(POST text)))
        .group(at("raw", raw));
    builder(root.group(at("maybe/[id]", tool!(POST maybe))))
}

#[tokio::test]
async fn a_body_goes_as_its_route_takes_it() {
    let client = client(bodies());
    for lines in [
        json!([]),
        json!([{ "sku": "a&b" }]),
        json!([{ "sku": "1" }, { "sku": "[]" }]),
    ] {
        let order = json!({ "lines": lines, "price": 1.5, "is_gift": true });
        let report = report(call(&client, "form", json!({ "body": order }))).await;
        assert_eq!(
            report["body"],
            json!({ "lines": lines, "price": "1.5", "is_gift": true })
        );
    }
    assert_eq!(
        report(call(&client, "text", json!({ "body": "é \"x\"" }))).await["body"],
        "é \"x\""
    );
    for (body, is_there) in [(json!(null), false), (json!({ "sku": "a" }), true)] {
        let arguments = json!({ "path": { "id": 1 }, "body": body });
        assert_eq!(
            report(call(&client, "maybe", arguments)).await["body"],
            is_there
        );
    }

    let digits = "[0.12345678901234567890123, 340282366920938463463374607431768211455]";
    let message = calling("raw", json!({ "body": "?" }))
        .to_string()
        .replace("\"?\"", digits);
    let request = client
        .post("/mcp")
        .header("content-type", "application/json")
        .body(message);
    assert_eq!(report(request).await["body"], digits);
}

#[tokio::test]
async fn arguments_that_no_request_can_carry_are_named() {
    let client = client(bodies());
    let long = "x".repeat(20_000);
    for (name, arguments, place) in [
        ("text", json!({}), "/body"),
        ("text", json!({ "body": 1 }), "/body"),
        ("form", json!({ "body": [] }), "/body"),
        ("text", json!({ "body": "", "ti/tle": 1 }), "/ti~1tle"),
        (
            "text",
            json!({ "body": "", "query": { "a": 1 } }),
            "/query/a",
        ),
        ("maybe", json!([]), ""),
        ("maybe", json!({ "path": "1" }), "/path"),
        ("maybe", json!({ "path": { "id": null } }), "/path/id"),
        (
            "maybe",
            json!({ "path": { "id": 1, "other": 1 } }),
            "/path/other",
        ),
        ("maybe", json!({ "path": { "id": long } }), "/path"),
        ("maybe", json!({ "path": { "id": "/".repeat(9000) } }), ""),
        (
            "maybe",
            json!({ "path": { "id": 1 }, "body": { "sku": 1 } }),
            "/body/sku",
        ),
    ] {
        assert_eq!(
            mistake(&report(call(&client, name, arguments)).await),
            place
        );
    }
    let unknown: Value = call(&client, "unknown", json!({})).await.json();
    assert_eq!(unknown["error"]["code"], -32602);
    let broken = client
        .post("/mcp")
        .header("content-type", "application/json")
        .body("{")
        .await;
    assert_eq!(
        broken.assert_status(400).json::<Value>()["error"]["code"],
        -32700
    );
}

#[tokio::test]
async fn a_large_body_is_held_to_the_limit_and_does_not_wait_for_its_own_memory() {
    let client = client(bodies().limits(Limits::new().body(200_000).body_memory(0)));
    let send = |length| call(&client, "text", json!({ "body": "x".repeat(length) }));
    let all = futures_util::future::join_all((0..12).map(|_| report(send(199_000))));
    for report in crate::site::soon(all).await {
        assert_eq!(report["body"].as_str().unwrap().len(), 199_000);
    }
    send(200_001).await.assert_status(413);
}
