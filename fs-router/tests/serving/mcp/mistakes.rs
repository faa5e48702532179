//! What `build()` makes of the marks.

use axum::response::Sse;
use fs_router::{Audience, Socket};
use futures_util::stream::{Empty, empty};
use onion_idempotency::{Idempotency, Memory};

use super::*;

async fn plain() {}

async fn socket(_: Socket<u8, u8>) {}

async fn events() -> Sse<Empty<Result<fs_router::sse::Event, std::io::Error>>> {
    Sse::new(empty())
}

#[derive(Deserialize, JsonSchema)]
struct Files {
    #[serde(rename = "file")]
    _file: Upload,
}

async fn upload(_: Multipart<Files>) {}

async fn bytes(_: Bytes) {}

async fn text(_: String) {}

#[test]
fn a_mistake_fails_the_build_with_its_fix() {
    let one = |route| builder(at("a", route));
    let any = Route::any(plain).describe(|operation| _ = operation.tool("any"));
    let for_staff = at("a", tool!(GET plain)).middleware(|| Onion::new().with(Audience("staff")));
    let twice = at("a", tool!(GET plain)).group(at("b", tool!(GET plain)));
    let all = [
        one(tool!(GET socket)),
        one(tool!(GET events)),
        one(tool!(POST upload)),
        one(tool!(POST bytes)),
        one(tool!(GET text)),
        one(any),
        one(tool!(GET plain as "two words")),
        one(tool!(GET plain as "")),
        builder(for_staff),
        builder(twice),
        one(Route::new(Method::GET, plain)),
        one(tool!(GET plain)).mcp("/[tenant]/mcp"),
        one(tool!(POST plain)).mcp("/api/a"),
        one(tool!(POST plain)).middleware(Idempotency::new(Memory::new()).required()),
    ];
    let told = all.map(|builder| builder.build().unwrap_err().to_string());
    insta::assert_snapshot!(told.join("\n").replace("serving::mcp::mistakes::", ""));
}

#[test]
fn tools_that_are_not_served_are_warned_of() {
    crate::log::install();
    FsRouter::builder(Manifest::new(at("a", tool!(GET plain))))
        .build()
        .unwrap();
    let logged = crate::log::take().concat();
    assert!(
        logged.contains("GET /api/a is the tool plain, but no tools are served"),
        "{logged}"
    );
}

#[tokio::test]
async fn a_hidden_operation_can_be_a_tool_and_the_document_shows_no_tools() {
    let hidden = tool!(GET plain).describe(|operation| _ = operation.hidden(true));
    let router = builder(at("a", hidden).group(at("b", Route::new(Method::GET, plain))))
        .build()
        .unwrap();
    assert_eq!(
        Vec::from_iter(router.openapi()["paths"].as_object().unwrap().keys()),
        ["/api/b"]
    );
    assert_eq!(names(&list(&TestClient::new(router)).await), ["plain"]);
}

async fn old(uri: fs_router::http::Uri) -> String {
    uri.to_string()
}

async fn new(uri: fs_router::http::Uri) -> String {
    format!("new {uri}")
}

#[tokio::test]
async fn a_tool_is_that_of_the_newest_version_that_has_it() {
    let v1 = || {
        let root = at("a", tool!(GET old as "kept")).group(at("b", tool!(GET old as "redefined")));
        Manifest::new(root.group(at("c", tool!(GET old as "unmarked"))))
    };
    let v2 = || {
        let root =
            at("b", tool!(GET new as "redefined")).group(at("c", Route::new(Method::GET, new)));
        Manifest::new(root).inherit(v1())
    };
    let all = FsRouter::builder(v1())
        .prefix("/v1")
        .nest("/v3", Manifest::default().inherit(v2()))
        .nest("/v2", v2());
    let client = client(all.mcp("/mcp"));
    for (name, answer) in [
        ("kept", "/v3/a"),
        ("redefined", "new /v3/b"),
        ("unmarked", "/v1/c"),
    ] {
        assert_eq!(report(call(&client, name, json!({}))).await["body"], answer);
    }
    let alone = super::client(FsRouter::builder(v2()).mcp("/mcp"));
    assert_eq!(names(&list(&alone).await), ["kept", "redefined"]);
}

#[tokio::test]
async fn the_check_command_lists_the_tools() {
    if testkit::is_rerun() {
        // `build` ends the process, before the harness can say that the test has passed.
        println!("1 passed");
        builder(library::open_tree()).build().unwrap();
    }
    let printed = testkit::rerun(&[("FS_ROUTER_CHECK", "1")]).await;
    let tools = Vec::from_iter(
        printed
            .lines()
            .filter_map(|line| line.strip_prefix("tool: ")),
    );
    let expected = [
        "add_book: POST /api/shelves/{shelf}",
        "hours: GET /api/hours",
        "list_books: GET /api/shelves/{shelf}",
        "remove_book: DELETE /api/shelves/{shelf}/{id}",
        "search_book: GET /api/shelves/{shelf}/{id}",
    ];
    assert_eq!(tools, expected);
    assert!(printed.contains("the tool hours has no description"));
    assert!(!printed.contains("the tool add_book has no description"));
}
