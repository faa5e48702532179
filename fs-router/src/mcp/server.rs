//! The two ways of a message: as the request that a call stands for, or as itself.

use std::sync::{Arc, OnceLock};

use axum::extract::OriginalUri;
use http::header::{ACCEPT, WWW_AUTHENTICATE};
use http::request::Parts;
use http::{HeaderValue, StatusCode, Uri};
use onion::__private::{Failed, OriginRule};
use onion::{Body, IntoResponse, Refusal, Request, Response};
use rmcp::ErrorData;

use super::admission::{Admission, Verdict, refused_with};
use super::arguments::{Call, Mistake};
use super::message::Message;
use super::protocol::{Options, Progress, Protocol, WaitingCall};
use super::tool::{Tool, marked};
use super::{headers, origin, result};
use crate::Limits;
use crate::dispatch::{Dispatcher, Endpoint, Settings};
use crate::matcher::{Segment, link, parameters};
use crate::resolved::{MiddlewareChain, ResolvedRoute};

pub(crate) struct ToolServer {
    /// In the order of their names.
    tools: Vec<(Tool, Admission)>,
    protocol: Protocol,
    dispatcher: Dispatcher,
    /// That of each tool. A test that stands in for the builder's guard on one does so for each message.
    middleware: Vec<MiddlewareChain>,
    origins: Vec<OriginRule>,
    limits: Limits,
    result_limit: u64,
    adapter: OnceLock<Box<Adapter>>,
}

/// Leaves in a request what the host's router would have, for a route with this URL.
type Adapter = dyn Fn(&[Segment], &mut Parts) -> Option<()> + Send + Sync;

/// How a test client stands in for guards, in each request that is made of its own.
#[derive(Clone)]
pub(crate) struct StandIns(Arc<StandIn>);

type StandIn = dyn Fn(&[MiddlewareChain], &mut Request) + Send + Sync;

#[cfg(feature = "test-client")]
impl StandIns {
    pub(crate) fn new(
        apply: impl Fn(&[MiddlewareChain], &mut Request) + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(apply))
    }
}

/// The extension of a message on its way through the builder's middleware.
#[derive(Clone)]
struct Received(Arc<ToolServer>, Result<Message, Refusal>);

impl ToolServer {
    pub(crate) fn new(
        options: &Options,
        routes: &[ResolvedRoute],
        of_builder: &MiddlewareChain,
        settings: &Arc<Settings>,
        dispatcher: Dispatcher,
    ) -> Self {
        let tools = marked(routes);
        let tool = |(name, route)| (Tool::new(name, route), Admission::of(route, settings));
        let contracts = of_builder.descriptions().map(|each| each.contract());
        Self {
            middleware: tools
                .iter()
                .map(|(_, route)| route.middleware.clone())
                .collect(),
            tools: tools.into_iter().map(tool).collect(),
            protocol: Protocol::new(options),
            dispatcher,
            origins: contracts
                .filter_map(|each| each.names_origin.clone())
                .collect(),
            limits: settings.limits,
            result_limit: options.result_limit as u64,
            adapter: OnceLock::new(),
        }
    }

    pub(crate) fn adapt_with(
        &self,
        adapter: impl Fn(&[Segment], &mut Parts) -> Option<()> + Send + Sync + 'static,
    ) {
        self.adapter.get_or_init(|| Box::new(adapter));
    }

    /// Takes a message that no middleware has seen.
    pub(crate) async fn receive(self: Arc<Self>, request: Request) -> Response {
        let (mut parts, body) = request.into_parts();
        let message = match origin::check(&parts, &self.origins) {
            Ok(()) => Message::read(&mut parts, body).await,
            Err(refusal) => Err(refusal),
        };
        if let Ok(Message {
            envelope,
            call: Some((name, arguments)),
        }) = &message
            && let Some((tool, _)) = self.tool(name)
            && let Ok((endpoint, call)) = self.prepare(tool, arguments, &parts)
            && let Progress::Waiting(waiting) =
                (self
                    .protocol
                    .begin(&parts.headers, envelope.clone(), Vec::new()))
                .await
        {
            let response = self.send(&endpoint, tool, parts, call).await;
            return self.finish(tool, waiting, response).await;
        }
        let body = (message.as_ref()).map_or(Body::empty(), |each| each.envelope.clone().into());
        parts.headers.remove(http::header::CONTENT_LENGTH);
        parts
            .extensions
            .insert(Received(Arc::clone(&self), message));
        let request = stood_in(&self.middleware, Request::from_parts(parts, body));
        let Ok(response) = self.dispatcher.dispatch(request, None).await;
        response
    }

    fn tool(&self, name: &str) -> Option<&(Tool, Admission)> {
        let position = (self.tools).binary_search_by(|(tool, _)| (*tool.definition.name).cmp(name));
        Some(&self.tools[position.ok()?])
    }

    /// It asks the router where the call leads, since a value can be the name of another folder.
    fn prepare(
        &self,
        tool: &Tool,
        arguments: &bytes::Bytes,
        message: &Parts,
    ) -> Result<(Arc<Endpoint>, Call), Mistake> {
        let call = (tool.inputs).call(tool.route.url(), arguments, message, &self.limits)?;
        let mut request = Request::default();
        *request.method_mut() = tool.method();
        let uri = Uri::try_from(&call.path_and_query).ok();
        *request.uri_mut() = (uri.filter(|_| call.path_and_query.len() <= self.limits.uri))
            .ok_or_else(|| {
                Mistake::new(&[], "have a path and a query that are too long for a URL")
            })?;
        let endpoint = self.dispatcher.table.endpoint(&request);
        if endpoint.pattern.is_none() || *endpoint.segments != *tool.route.url() {
            let message = format!(
                "does not lead to {}: a value cannot be empty, `.`, `..`, or the name of another route",
                tool.route
            );
            return Err(Mistake::new(&["path"], message));
        }
        Ok((Arc::clone(endpoint), call))
    }

    /// Sends `call` to `endpoint`, from the sender of `message`.
    async fn send(
        &self,
        endpoint: &Arc<Endpoint>,
        tool: &Tool,
        mut message: Parts,
        call: Call,
    ) -> Response {
        let is_adapted = |parts: &mut Parts| {
            (self.adapter.get()).is_none_or(|adapt| adapt(tool.route.url(), parts).is_some())
        };
        if redirect(&mut message, &call.path_and_query).is_none() || !is_adapted(&mut message) {
            return Refusal::internal("a tool's URL does not fit the router's mount")
                .into_response();
        }
        message.method = tool.method();
        headers::keep_senders(&mut message.headers);
        let json_first = HeaderValue::from_static("application/json, */*;q=0.5");
        message.headers.insert(ACCEPT, json_first);
        message.headers.extend(call.headers);
        let body = match call.body.is_empty() {
            true => Body::empty(),
            false => call.body.into(),
        };
        let request = stood_in(
            std::slice::from_ref(&tool.route.middleware),
            Request::from_parts(message, body),
        );
        let Ok(response) = self.dispatcher.run(endpoint, request, None).await;
        response
    }

    /// Answers a call with what its route has answered.
    async fn finish(&self, tool: &Tool, waiting: WaitingCall<'_>, response: Response) -> Response {
        let challenge = response.headers().get(WWW_AUTHENTICATE);
        let asks_to_sign_in = match refused_with(&response) {
            StatusCode::UNAUTHORIZED => challenge.is_some() || tool.route.is_guarded(),
            StatusCode::FORBIDDEN => (challenge.and_then(|line| line.to_str().ok()))
                .is_some_and(|line| line.contains("insufficient_scope")),
            _ => false,
        };
        if asks_to_sign_in {
            return as_refused(response);
        }
        let (mut parts, body) = response.into_parts();
        let called = (&*tool.definition.name, &tool.method());
        let result = tool
            .outputs
            .result(called, &parts, body, self.result_limit)
            .await;
        let mut answer = waiting.finish(Ok(result)).await;
        if result::is_failure(&parts) {
            answer.extensions_mut().insert(Failed);
        }
        headers::keep_clients(&mut parts.headers);
        answer.headers_mut().extend(parts.headers);
        answer
    }

    /// Also gives the response of the tool's guards, if it has any to run.
    async fn admit(
        &self,
        (tool, admission): &(Tool, Admission),
        message: &Parts,
    ) -> (Verdict, Option<Response>) {
        let mut response = None;
        if let Some(endpoint) = &admission.endpoint {
            let url = tool.route.url();
            let path = link(url, &vec!["1"; parameters(url).count()]);
            let call = Call {
                path_and_query: tool.inputs.with_query(path, "", message),
                ..Call::default()
            };
            response = Some(self.send(endpoint, tool, message.clone(), call).await);
        }
        (admission.verdict(response.as_ref(), message), response)
    }

    /// The tools that the sender of `message` may see, or else the refusal that has them sign in.
    async fn list(&self, message: &Parts) -> Result<Vec<rmcp::model::Tool>, Response> {
        let (mut listed, mut verdicts) = (Vec::new(), foldhash::HashMap::default());
        // A refusal of credentials that were sent comes before one that asks for some.
        let (mut of_sent, mut of_missing, mut is_known) = (None, None, false);
        for each @ (tool, admission) in &self.tools {
            let (verdict, response) = match admission.key.as_ref().and_then(|key| verdicts.get(key))
            {
                Some(verdict) => (*verdict, None),
                None => self.admit(each, message).await,
            };
            verdicts.extend(admission.key.as_ref().map(|key| (key, verdict)));
            match (verdict, admission.is_attempted(message), response) {
                (Verdict::Unavailable, _, Some(response)) => return Err(response),
                (Verdict::Unknown, true, response) => of_sent = of_sent.or(response),
                (Verdict::Unknown, false, response) => of_missing = of_missing.or(response),
                (_, is_attempted, _) => is_known |= is_attempted,
            }
            listed.extend((verdict == Verdict::Admitted).then(|| tool.definition.clone()));
        }
        let refusal = of_sent.or(of_missing.filter(|_| listed.is_empty()));
        refusal.filter(|_| !is_known).map_or(Ok(listed), Err)
    }

    /// Answers anything but a call in good order.
    async fn answer(&self, parts: &Parts, message: Message) -> Response {
        let call = message.call.as_ref();
        let call = call.and_then(|(name, arguments)| Some((self.tool(name)?, arguments)));
        let listed = match call {
            Some(_) => Vec::new(),
            None => match self.list(parts).await {
                Ok(listed) => listed,
                Err(refusal) => return as_refused(refusal),
            },
        };
        let waiting = match (self
            .protocol
            .begin(&parts.headers, message.envelope, listed))
        .await
        {
            Progress::Answered(response) => return response,
            Progress::Waiting(waiting) => waiting,
        };
        let Some((each @ (tool, _), arguments)) = call else {
            let unknown = ErrorData::invalid_params("There is no tool of that name", None);
            return waiting.finish(Err(unknown)).await;
        };
        // What is wrong with the arguments is for those who may see the tool.
        if let (verdict, Some(refusal)) = self.admit(each, parts).await
            && verdict != Verdict::Admitted
        {
            return self.finish(tool, waiting, refusal).await;
        }
        let mistake = self.prepare(tool, arguments, parts).err();
        let changed = || ErrorData::internal_error("A middleware has changed the call", None);
        waiting
            .finish(mistake.map(result::invalid).ok_or_else(changed))
            .await
    }
}

/// Takes a message that has passed the builder's middleware.
pub(crate) async fn answer(request: Request) -> Result<Response, Refusal> {
    let (mut parts, _) = request.into_parts();
    let Received(server, message) = parts.extensions.remove().ok_or_else(|| {
        Refusal::internal("a middleware dropped the request's extensions: carry them over")
    })?;
    Ok(server.answer(&parts, message?).await)
}

fn stood_in(middleware: &[MiddlewareChain], mut request: Request) -> Request {
    if let Some(StandIns(apply)) = request.extensions().get().cloned() {
        apply(middleware, &mut request);
    }
    request
}

/// A client signs in on the status alone, whichever a hook would rather send.
fn as_refused(mut response: Response) -> Response {
    *response.status_mut() = refused_with(&response);
    response
}

/// Gives a request another path and query, under the same scheme, host and mount.
fn redirect(parts: &mut Parts, path_and_query: &str) -> Option<()> {
    let with_path = |uri: &Uri, path_and_query: &str| {
        let mut pieces = uri.clone().into_parts();
        pieces.path_and_query = Some(path_and_query.parse().ok()?);
        Uri::from_parts(pieces).ok()
    };
    if let Some(OriginalUri(original)) = parts.extensions.get_mut() {
        let whole = original.path();
        let mount = whole.strip_suffix(parts.uri.path());
        let mount = mount.or((parts.uri.path() == "/").then_some(whole));
        *original = with_path(
            original,
            &[mount.unwrap_or_default(), path_and_query].concat(),
        )?;
    }
    parts.uri = with_path(&parts.uri, path_and_query)?;
    Some(())
}
