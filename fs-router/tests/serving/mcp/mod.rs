//! Operations as tools for agents.

/// A route for `$handler` that is the tool of its name, or of the one that is given.
macro_rules! tool {
    ($method:ident $handler:ident $(as $name:literal)?) => {
        fs_router::Route::new(fs_router::http::Method::$method, $handler)
            .describe(fs_router::describe!($handler))
            .describe(|operation| _ = operation.tool([$($name,)? stringify!($handler)][0]))
    };
}

mod arguments;
mod callers;
mod clients;
mod hosts;
mod library;
mod middleware;
mod mistakes;
mod random_calls;
mod results;

use fs_router::prelude::*;
use fs_router::{Builder, Folder, Manifest, Route, TestClient, TestRequest, TestResponse};
use serde_json::Value;
use testkit::Call;

fn at(path: &str, route: Route) -> Folder {
    Folder::new().folder(path, Folder::new().route(route))
}

fn builder(root: Folder) -> Builder {
    FsRouter::builder(Manifest::new(root)).mcp("/mcp")
}

fn client(builder: Builder) -> TestClient {
    TestClient::new(builder.build().unwrap())
}

/// As the revisions of 2025 have it.
fn message(method: &str, params: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params })
}

fn calling(name: &str, arguments: Value) -> Value {
    message(
        "tools/call",
        json!({ "name": name, "arguments": arguments }),
    )
}

fn post(uri: &str, message: &Value) -> Call {
    let request = testkit::request("POST", uri).header("content-type", "application/json");
    request.body(message.to_string())
}

fn call(client: &TestClient, name: &str, arguments: Value) -> TestRequest {
    client.post("/mcp").json(&calling(name, arguments))
}

fn list(client: &TestClient) -> TestRequest {
    client.post("/mcp").json(&message("tools/list", json!({})))
}

fn names(response: &TestResponse) -> Vec<String> {
    let answer: Value = response.assert_status(200).json();
    let tools = answer["result"]["tools"].as_array().expect("a list");
    Vec::from_iter(
        tools
            .iter()
            .map(|tool| tool["name"].as_str().unwrap().into()),
    )
}

async fn definition(client: &TestClient, name: &str) -> Value {
    let answer: Value = list(client).await.json();
    let mut tools = answer["result"]["tools"].as_array().unwrap().iter();
    tools.find(|tool| tool["name"] == name).unwrap().clone()
}

/// The text of the result in `answer`, which is JSON.
#[track_caller]
fn report_in(answer: &[u8]) -> Value {
    let answer: Value = serde_json::from_slice(answer).unwrap();
    let text = answer["result"]["content"][0]["text"].as_str();
    let report: Value = serde_json::from_str(text.unwrap_or_else(|| panic!("{answer}"))).unwrap();
    assert_eq!(answer["result"]["isError"], report.get("code").is_some());
    report
}

async fn report(request: TestRequest) -> Value {
    report_in(request.await.assert_status(200).bytes())
}
