//! What a tool call costs, beside the request that it stands for and a bare rmcp tool that does the
//! same work.
//!
//! Under `cargo test` it takes one short turn, to show that it still works.

use std::fmt::Debug;
use std::sync::Arc;
use std::time::Instant;

use fs_router::prelude::*;
use fs_router::{Folder, Manifest, Route, describe};
use http_body_util::BodyExt;
use rmcp::model::{
    CallToolRequestParams, CallToolResponse, CallToolResult, ServerCapabilities, ServerConfig,
};
use rmcp::service::RequestContext;
use rmcp::transport::streamable_http_server::session::never::NeverSessionManager;
use rmcp::transport::streamable_http_server::{StreamableHttpServerConfig, StreamableHttpService};
use rmcp::{ErrorData, RoleServer, ServerHandler};
use serde_json::Value;
use tower::{Service, ServiceExt};

#[derive(Deserialize, JsonSchema)]
struct Project {
    project: u32,
}

#[derive(Deserialize, JsonSchema)]
struct NewIssues {
    #[schemars(length(min = 1, max = 200))]
    title: String,
    count: u32,
}

#[derive(Serialize, JsonSchema)]
struct Issues {
    items: Vec<Issue>,
}

#[derive(Serialize, JsonSchema)]
struct Issue {
    id: u32,
    project: u32,
    title: String,
    is_open: bool,
}

fn work(Project { project }: Project, new: NewIssues) -> Issues {
    let issue = |id| Issue {
        id,
        project,
        title: new.title.clone(),
        is_open: true,
    };
    Issues {
        items: (0..new.count).map(issue).collect(),
    }
}

async fn open(Path(project): Path<Project>, Json(new): Json<NewIssues>) -> Json<Issues> {
    Json(work(project, new))
}

fn guard(request: &mut Request) -> Result<Flow, Error> {
    match request.headers().contains_key(header::AUTHORIZATION) {
        true => Ok(Flow::Continue),
        false => Err(Error::unauthorized("Send a token")),
    }
}

struct Bare;

impl ServerHandler for Bare {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
    }

    async fn call_tool(
        &self,
        call: CallToolRequestParams,
        _: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        #[derive(Deserialize)]
        struct Arguments {
            path: Project,
            body: NewIssues,
        }
        let Arguments { path, body } =
            serde_json::from_value(call.arguments.unwrap_or_default().into())
                .map_err(|error| ErrorData::invalid_params(error.to_string(), None))?;
        Ok(CallToolResult::structured(json!(work(path, body))).into())
    }
}

fn request(uri: &str, version: Option<&str>, body: &Value) -> Request {
    let mut head = fs_router::http::Request::post(uri)
        .header("host", "localhost")
        .header("authorization", "Bearer token")
        .header("accept", "application/json, text/event-stream")
        .header("content-type", "application/json");
    if let Some(version) = version {
        head = head
            .header("mcp-protocol-version", version)
            .header("mcp-method", "tools/call")
            .header("mcp-name", "open");
    }
    head.body(body.to_string().into()).unwrap()
}

/// The microseconds that one of `count` requests takes. Each answer has to hold the work.
async fn turn<S, B>(service: &mut S, count: u32, request: impl Fn() -> Request) -> f64
where
    S: Service<Request, Response = fs_router::http::Response<B>, Error: Debug>,
    B: BodyExt<Error: Debug>,
{
    let requests = Vec::from_iter((0..count).map(|_| request()));
    let (start, mut last) = (Instant::now(), Bytes::new());
    for request in requests {
        let response = service.ready().await.unwrap().call(request).await.unwrap();
        last = response.into_body().collect().await.unwrap().to_bytes();
    }
    // rmcp's tasks end after it has answered.
    tokio::task::yield_now().await;
    let each = start.elapsed().as_secs_f64() * 1e6 / f64::from(count);
    assert!(
        String::from_utf8_lossy(&last).contains(r#""is_open":true"#),
        "{last:?}"
    );
    each
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let is_timed = std::env::args().any(|argument| argument == "--bench");
    let (turns, count) = if is_timed { (51, 100) } else { (1, 1) };
    let route = Route::new(Method::POST, open)
        .describe(describe!(open))
        .describe(|operation| _ = operation.tool("open"));
    let issues = Folder::new().middleware(guard).route(route);
    let manifest = Manifest::new(Folder::new().folder("projects/[project]/issues", issues));
    let mut ours = FsRouter::builder(manifest).mcp("/mcp").build().unwrap();
    let config = StreamableHttpServerConfig::default()
        .with_legacy_session_mode(false)
        .with_json_response(true);
    let mut bare =
        StreamableHttpService::new(|| Ok(Bare), Arc::<NeverSessionManager>::default(), config);

    println!(
        "| Revision | Rows | Request | Bare rmcp tool | Call | Call ÷ both |\n|---|--:|--:|--:|--:|--:|"
    );
    for version in ["2026-07-28", "2025-11-25"] {
        for rows in [1, 50] {
            let body = json!({ "title": "The login is slow on the first visit of the day", "count": rows });
            let mut params =
                json!({ "name": "open", "arguments": { "path": { "project": 7 }, "body": body } });
            if version > "2026" {
                params["_meta"] = json!({
                    "io.modelcontextprotocol/protocolVersion": version,
                    "io.modelcontextprotocol/clientCapabilities": {},
                });
            }
            let message =
                json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params });
            let call = || request("/mcp", Some(version), &message);
            let mut all = Vec::new();
            for _ in 0..turns {
                let plain = turn(&mut ours, count, || {
                    request("/api/projects/7/issues", None, &body)
                })
                .await;
                let (bare, call) = (
                    turn(&mut bare, count, call).await,
                    turn(&mut ours, count, call).await,
                );
                all.push([plain, bare, call, call / (plain + bare)]);
            }
            let [plain, bare, call, ratio] = [0, 1, 2, 3].map(|column| {
                all.sort_by(|a, b| a[column].total_cmp(&b[column]));
                all[turns / 2][column]
            });
            println!(
                "| {version} | {rows} | {plain:.1} µs | {bare:.1} µs | {call:.1} µs | {ratio:.2} |"
            );
        }
    }
}
