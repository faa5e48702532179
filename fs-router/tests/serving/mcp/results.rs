//! What an agent learns from a call.

use fs_router::{WithHeaders, problem_details};
use onion_cache::Cache;
use onion_compression::Compression;

use super::library::{auth, bearer, tree};
use super::*;

#[tokio::test]
async fn a_result_has_the_version_and_the_cursor_that_the_next_call_needs() {
    let stack = Onion::new()
        .with(Compression::new().min_size(1))
        .with(Cache::public(std::time::Duration::from_secs(60)));
    let client = client(builder(tree(auth())).middleware(stack));
    let token = bearer(&auth(), "ann", "read write");
    let send = |name, arguments| {
        call(&client, name, arguments)
            .header("authorization", &token)
            .header("accept-encoding", "gzip")
    };
    let book = json!({ "shelf": "ann", "id": 1 });

    let response = send("search_book", json!({ "path": book })).await;
    assert_eq!(response.header("cache-control"), Some("no-store"));
    assert_eq!(
        [response.header("etag"), response.header("content-encoding")],
        [None, None]
    );
    let version = &report_in(response.bytes())["headers"]["etag"];
    let removed = report(send(
        "remove_book",
        json!({ "path": book, "headers": { "if-match": version } }),
    ))
    .await;
    assert_eq!(removed, json!({ "status": 204 }));

    let page = |after: &Value| {
        report(send(
            "list_books",
            json!({ "path": { "shelf": "ann" }, "query": { "limit": 2, "after": after } }),
        ))
    };
    let first = page(&Value::Null).await;
    assert_eq!(first["body"]["items"], json!([1, 2]));
    assert_eq!(
        page(&first["body"]["next"]).await["body"],
        json!({ "items": [3], "next": null })
    );
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Name {
    #[schemars(length(min = 3), email)]
    name: String,
}

#[derive(Serialize, JsonSchema)]
struct Extra {
    x_total: u8,
    set_cookie: &'static str,
}

async fn lax() -> WithHeaders<Extra, Json<Name>> {
    let extra = Extra {
        x_total: 1,
        set_cookie: "a=b",
    };
    WithHeaders(extra, Json(Name { name: "x".into() }))
}

async fn nothing() -> Json<Option<u8>> {
    Json(None)
}

async fn written() -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/json")], "[1]")
}

async fn moved() -> Redirect {
    Redirect::to("/there")
}

async fn file() -> Vec<u8> {
    vec![0, 255]
}

async fn intercepted() -> Json<Name> {
    unreachable!()
}

#[tokio::test]
async fn each_kind_of_response_fits_its_schema() {
    let early = |_: &mut Request| Flow::respond((StatusCode::ACCEPTED, Json(7)));
    let written =
        Route::new(Method::GET, written).describe(|operation| _ = operation.tool("written"));
    let root = at("a", tool!(GET lax))
        .group(at("b", tool!(GET nothing)))
        .group(at("c", written))
        .group(at("d", tool!(GET moved)))
        .group(at("e", tool!(GET file)))
        .group(at("f", tool!(GET intercepted)).middleware(move || Onion::new().with(early)));
    let client = client(builder(root));
    let result = async |name| call(&client, name, json!({})).await.json::<Value>()["result"].take();
    for (name, expected) in [
        (
            "lax",
            json!({ "status": 200, "headers": { "x-total": "1" }, "body": { "name": "x" } }),
        ),
        ("nothing", json!({ "status": 200, "body": null })),
        ("written", json!({ "status": 200, "body": [1] })),
        (
            "moved",
            json!({ "status": 303, "headers": { "location": "/there" } }),
        ),
        ("file", json!({ "status": 200 })),
        ("intercepted", json!({ "status": 202 })),
    ] {
        assert_eq!(result(name).await["structuredContent"], expected);
        let schema = &definition(&client, name).await["outputSchema"];
        assert!(jsonschema::is_valid(schema, &expected), "{name}: {schema}");
    }
    let schema = &definition(&client, "lax").await["outputSchema"];
    assert!(!jsonschema::is_valid(
        schema,
        &json!({ "status": 200, "body": { "name": 1 } })
    ));
    assert_eq!(
        result("file").await["content"][1]["resource"]["blob"],
        "AP8="
    );
    assert_eq!(
        result("intercepted").await["content"][0]["text"],
        r#"{"status":202,"body":7}"#
    );
    assert_eq!(
        call(&client, "lax", json!({})).await.header("set-cookie"),
        Some("a=b")
    );
}

async fn rename(Json(name): Json<Name>) -> Json<Name> {
    Json(name)
}

#[tokio::test]
async fn a_refusal_has_its_code_and_field_errors_under_any_hook() {
    let app = || builder(at("name", tool!(PUT rename)));
    let always_ok = |_: &Error| "Something is wrong";
    for (app, status) in [
        (app(), 400),
        (app().refusals(problem_details), 400),
        (app().refusals(always_ok), 200),
    ] {
        let response = call(&client(app), "rename", json!({ "body": {} })).await;
        assert_eq!(
            response.json::<Value>()["result"].get("structuredContent"),
            None
        );
        let report = report_in(response.bytes());
        assert_eq!(
            (&report["status"], &report["code"]),
            (&json!(status), &json!("validation"))
        );
        assert_eq!(
            report["errors"],
            json!([{ "path": "/body/name", "message": "is required" }])
        );
    }
    let client = client(builder(tree(auth())).refusals(always_ok));
    list(&client).await.assert_status(401);
    call(&client, "list_books", json!({ "path": { "shelf": "a" } }))
        .await
        .assert_status(401);
}

async fn long() -> ([(&'static str, &'static str); 1], String) {
    ([("location", "/made")], "x".repeat(2000))
}

async fn broken() -> Body {
    Body::from_stream(futures_util::stream::iter([
        Ok("a"),
        Err(std::io::Error::other("secret")),
    ]))
}

#[tokio::test]
async fn a_result_that_cannot_be_given_says_whether_the_call_took_effect() {
    let root = at("long", tool!(GET long as "read")).group(at("long", tool!(POST long as "write")));
    let client =
        client(builder(root.group(at("broken", tool!(POST broken)))).mcp_result_limit(1024));
    let send = |name| report(call(&client, name, json!({})));
    assert_eq!(
        send("read").await["message"],
        "The response is larger than the limit of 1 KiB: ask for less"
    );
    let expected = json!({
        "status": 200,
        "code": "result_too_large",
        "message": "The call succeeded and its changes stand, so do not repeat it. Its response is larger than the limit of 1 KiB",
        "headers": { "location": "/made" },
    });
    assert_eq!(send("write").await, expected);
    assert_eq!(send("broken").await["code"], "result_incomplete");
}

async fn panics() -> String {
    panic!("secret")
}

#[tokio::test]
async fn a_panic_is_an_error_that_tells_nothing() {
    let app = || builder(at("panic", tool!(GET panics)));
    let report = report(call(&client(app()), "panics", json!({}))).await;
    assert_eq!(
        report,
        json!({ "status": 500, "code": "internal", "body": "Internal Server Error" })
    );
    let passed_on = call(&client(app().catch_panics(false)), "panics", json!({}));
    assert!(
        tokio::spawn(passed_on.into_future())
            .await
            .unwrap_err()
            .is_panic()
    );
}

async fn wide() -> Json<(u128, &'static str)> {
    Json((u128::MAX, r#""structuredContent":{}"#))
}

#[tokio::test]
async fn structured_content_has_the_very_text_of_the_body() {
    let client = client(builder(at("a", tool!(GET wide))));
    let mut message = calling("wide", json!({}));
    message["id"] = r#""structuredContent":{}"#.into();
    let answer = client.post("/mcp").json(&message).await;
    assert_eq!(answer.json::<Value>()["id"], message["id"]);
    let body = client.get("/api/a").await;
    let member = format!(
        r#""structuredContent":{{"status":200,"body":{}}}"#,
        body.text()
    );
    assert!(answer.text().contains(&member), "{}", answer.text());
}
