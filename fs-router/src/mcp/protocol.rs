//! The protocol itself, which is rmcp's.
//!
//! rmcp runs its handler on a task of its own. Ours only asks the request's future for the result, so
//! a call ends when its client leaves, and has the task-locals and the panics that any request has.

use std::pin::{Pin, pin};
use std::sync::Arc;

use bytes::Bytes;
use futures_util::future::{Either, select};
use http::header::{ACCEPT, CACHE_CONTROL, CONTENT_TYPE, HOST};
use http::request::Parts;
use http::{HeaderMap, HeaderValue, Method};
use onion::{Body, IntoResponse, Refusal, Request, Response};
use rmcp::model::{
    CacheScope, CallToolRequestParams, CallToolResponse, CallToolResult, ContentBlock,
    Implementation, ListToolsResult, PaginatedRequestParams, ServerCapabilities, ServerConfig,
    Tool,
};
use rmcp::service::RequestContext;
use rmcp::transport::streamable_http_server::session::never::NeverSessionManager;
use rmcp::transport::streamable_http_server::{StreamableHttpServerConfig, StreamableHttpService};
use rmcp::{ErrorData, RoleServer, ServerHandler};
use tokio::sync::{mpsc, oneshot};

use crate::body::read::collect;
use crate::response::Verbatim;

/// The bytes of a message without its arguments.
const LONGEST_ENVELOPE: usize = 64 << 10;

pub(crate) struct Options {
    pub(crate) name: String,
    pub(crate) version: String,
    pub(crate) instructions: Option<String>,
    pub(crate) result_limit: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            name: String::new(),
            version: String::new(),
            instructions: None,
            result_limit: 1 << 20,
        }
    }
}

pub(super) struct Protocol(StreamableHttpService<Handler, NeverSessionManager>);

/// How far a message has come.
pub(super) enum Progress<'a> {
    Answered(Response),
    /// It is a call in good order.
    Waiting(WaitingCall<'a>),
}

pub(super) struct WaitingCall<'a> {
    reply: Reply,
    response: Pin<Box<dyn Future<Output = Response> + Send + 'a>>,
}

/// What a call has come to.
pub(super) enum Outcome {
    Success {
        content: Vec<ContentBlock>,
        /// As JSON.
        structured: String,
    },
    /// It has no structured content, which clients would hold to the schema of a success.
    Failure(String),
}

type Reply = oneshot::Sender<Result<CallToolResult, ErrorData>>;

/// What the handler knows of a message's sender.
#[derive(Clone)]
struct Caller {
    tools: Vec<Tool>,
    calls: mpsc::UnboundedSender<Reply>,
}

impl Protocol {
    pub(super) fn new(options: &Options) -> Self {
        let mut info = ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new(&options.name, &options.version));
        info.instructions.clone_from(&options.instructions);
        let info = Arc::new(info);
        // `origin.rs` judges the host and the origin, and rmcp is shown neither.
        let config = StreamableHttpServerConfig::default()
            .with_legacy_session_mode(false)
            .with_json_response(true)
            .disable_allowed_hosts()
            .with_max_request_body_bytes(LONGEST_ENVELOPE);
        let handler = move || Ok(Handler(Arc::clone(&info)));
        Self(StreamableHttpService::new(handler, Arc::default(), config))
    }

    /// `tools` are those to list, should the message ask for that.
    pub(super) async fn begin(
        &self,
        headers: &HeaderMap,
        envelope: Bytes,
        tools: Vec<Tool>,
    ) -> Progress<'_> {
        let mut request = Request::new(envelope.into());
        *request.method_mut() = Method::POST;
        let shown = request.headers_mut();
        for (name, value) in headers {
            if name == CONTENT_TYPE || name.as_str().starts_with("mcp-") {
                shown.append(name, value.clone());
            }
        }
        shown.insert(HOST, HeaderValue::from_static("localhost"));
        // The answer is never a stream, so a client need not accept one.
        let both = HeaderValue::from_static("application/json, text/event-stream");
        shown.insert(ACCEPT, both);
        let (calls, mut called) = mpsc::unbounded_channel();
        request.extensions_mut().insert(Caller { tools, calls });

        let mut response = Box::pin(async {
            let mut response = self.0.handle(request).await.map(Body::new);
            let headers = response.headers_mut();
            headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
            response.extensions_mut().insert(Verbatim);
            response
        });
        let reply = match select(response.as_mut(), pin!(called.recv())).await {
            Either::Left((response, _)) => return Progress::Answered(response),
            Either::Right((reply, _)) => reply,
        };
        match reply {
            Some(reply) => Progress::Waiting(WaitingCall { reply, response }),
            None => Progress::Answered(response.await),
        }
    }
}

impl WaitingCall<'_> {
    pub(super) async fn finish(self, outcome: Result<Outcome, ErrorData>) -> Response {
        let (result, left_out) = match outcome {
            Ok(Outcome::Success {
                content,
                structured,
            }) => {
                let mut result = CallToolResult::success(content);
                result.structured_content = Some(serde_json::Map::new().into());
                (Ok(result), Some(structured))
            }
            Ok(Outcome::Failure(text)) => {
                let result = CallToolResult::error(vec![ContentBlock::text(text)]);
                (Ok(result), None)
            }
            Err(error) => (Err(error), None),
        };
        // Should the handler be gone, the response says so.
        let _ = self.reply.send(result);
        let response = self.response.await;
        match left_out {
            Some(structured) => filled(response, &structured).await.into_response(),
            None => response,
        }
    }
}

/// Puts `structured` where rmcp has written an empty object. It would want a tree, which rounds
/// numbers and takes many times their size.
async fn filled(response: Response, structured: &str) -> Result<Response, Refusal> {
    // Within a string, these quotes would be escaped.
    const NAME: &str = r#""structuredContent":"#;
    let (parts, body) = response.into_parts();
    let bytes = collect(body, u64::MAX).await?;
    let json = str::from_utf8(&bytes).map_err(Refusal::internal)?;
    let around = (json.rsplit_once(NAME))
        .and_then(|(before, after)| Some((before, after.strip_prefix("{}")?)));
    let (before, after) =
        around.ok_or_else(|| Refusal::internal(format!("a tool's result is lost: {json}")))?;
    let whole = [before, NAME, structured, after].concat();
    Ok(Response::from_parts(parts, whole.into()))
}

struct Handler(Arc<ServerConfig>);

fn caller(context: &mut RequestContext<RoleServer>) -> Result<Caller, ErrorData> {
    let parts = context.extensions.get_mut::<Parts>();
    (parts.and_then(|parts| parts.extensions.remove()))
        .ok_or_else(|| ErrorData::internal_error("The message has lost its request", None))
}

impl ServerHandler for Handler {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::clone(&self.0)
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        mut context: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        Ok(ListToolsResult {
            ttl_ms: Some(0),
            cache_scope: Some(CacheScope::Private),
            ..ListToolsResult::with_all_items(caller(&mut context)?.tools)
        })
    }

    async fn call_tool(
        &self,
        _: CallToolRequestParams,
        mut context: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        let (reply, result) = oneshot::channel();
        let _ = caller(&mut context)?.calls.send(reply);
        // With no reply, nobody reads the result. rmcp would log an error.
        let unread = |_| Ok(CallToolResult::error(Vec::new()));
        result.await.unwrap_or_else(unread).map(Into::into)
    }
}
