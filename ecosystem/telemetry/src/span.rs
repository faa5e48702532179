//! A request's span, and the trace that it belongs to.

use std::net::SocketAddr;

use axum::extract::{ConnectInfo, OriginalUri};
use onion::Request;
use onion::http::header::{HOST, USER_AGENT};
use onion::http::uri::Authority;
use onion::http::{HeaderMap, HeaderName, StatusCode};
use opentelemetry::propagation::TextMapPropagator;
use opentelemetry::trace::{Span, SpanBuilder, SpanKind, Status, TraceContextExt, Tracer};
use opentelemetry::{Context, KeyValue};
use opentelemetry_http::{HeaderExtractor, HeaderInjector};
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::SdkTracer;
use opentelemetry_semantic_conventions::attribute::{
    CLIENT_ADDRESS, HTTP_REQUEST_METHOD_ORIGINAL, NETWORK_PEER_ADDRESS, NETWORK_PEER_PORT,
    SERVER_ADDRESS, SERVER_PORT, URL_PATH, URL_QUERY, USER_AGENT_ORIGINAL,
};

use crate::labels::Labels;

static TRACEPARENT: HeaderName = HeaderName::from_static("traceparent");

/// Spans wait in a queue, whose size must not be the clients' to choose.
const LONGEST_TEXT: usize = 1024;

/// Adds `traceparent` and `tracestate` to a request that a handler sends, so that the next service
/// continues the trace. Outside a trace, it adds nothing.
pub fn propagate(headers: &mut HeaderMap) {
    TraceContextPropagator::new().inject(&mut HeaderInjector(headers));
}

pub(crate) fn current_trace_id() -> Option<u128> {
    let id = Context::map_current(|context| context.span().span_context().trace_id());
    Some(u128::from_be_bytes(id.to_bytes())).filter(|&id| id != 0)
}

/// The context in which `request` is handled.
pub(crate) fn open(request: &Request, labels: &Labels, tracer: Option<&SdkTracer>) -> Context {
    let mut parent = Context::new();
    if request.headers().contains_key(&TRACEPARENT) {
        let headers = HeaderExtractor(request.headers());
        parent = TraceContextPropagator::new().extract_with_context(&parent, &headers);
    }
    let Some(tracer) = tracer else {
        return parent;
    };
    // The samplers go by the parent and the trace id alone, so all else can wait for their verdict.
    let method = labels.kind.known_method().unwrap_or("HTTP");
    let builder = SpanBuilder::from_name(method).with_kind(SpanKind::Server);
    let mut span = tracer.build_with_context(builder, &parent);
    if !span.is_recording() {
        return parent.with_remote_span_context(span.span_context().clone());
    }
    span.set_attributes(attributes(request, labels));
    parent.with_span(span)
}

pub(crate) fn close(context: &Context, labels: &Labels, status: Option<StatusCode>) {
    let span = context.span();
    if span.is_recording() {
        if let Some(route) = labels.route() {
            let method = labels.kind.known_method().unwrap_or("HTTP");
            span.update_name(format!("{method} {route}"));
        }
        span.set_attributes(labels.attributes(status));
        if status.is_some_and(|status| status.is_server_error()) {
            span.set_status(Status::error(""));
        }
        span.end();
    }
}

fn attributes(request: &Request, labels: &Labels) -> Vec<KeyValue> {
    let text = |key: &'static str, text: &str| {
        KeyValue::new(
            key,
            text[..text.floor_char_boundary(LONGEST_TEXT)].to_owned(),
        )
    };
    let port = |key: &'static str, port: u16| KeyValue::new(key, i64::from(port));
    let header = |name| request.headers().get(name)?.to_str().ok();
    // A router that nests another strips its prefix from the URI.
    let original = request.extensions().get::<OriginalUri>();
    let uri = original.map_or(request.uri(), |original| &original.0);

    let mut all = vec![text(URL_PATH, uri.path())];
    all.extend(uri.query().map(|query| text(URL_QUERY, &redacted(query))));
    all.extend(header(USER_AGENT).map(|agent| text(USER_AGENT_ORIGINAL, agent)));
    if labels.kind.known_method().is_none() {
        let method = request.method().as_str();
        all.push(text(HTTP_REQUEST_METHOD_ORIGINAL, method));
    }
    let host = || header(HOST)?.parse::<Authority>().ok();
    if let Some(server) = uri.authority().cloned().or_else(host) {
        all.push(text(SERVER_ADDRESS, server.host().trim_matches(['[', ']'])));
        all.extend(server.port_u16().map(|number| port(SERVER_PORT, number)));
    }
    if let Some(ConnectInfo(peer)) = request.extensions().get::<ConnectInfo<SocketAddr>>() {
        let address = peer.ip().to_canonical().to_string();
        all.extend([CLIENT_ADDRESS, NETWORK_PEER_ADDRESS].map(|key| text(key, &address)));
        all.push(port(NETWORK_PEER_PORT, peer.port()));
    }
    all
}

/// The names alone. Spans often go to another company, and no list of secret names is complete.
fn redacted(query: &str) -> String {
    let pairs = query.split('&').take(LONGEST_TEXT);
    let pairs = pairs.map(|pair| match pair.split_once('=') {
        // With nothing but padding after it, the "name" may be a token in Base64.
        Some((name, value)) if !value.trim_matches('=').is_empty() => format!("{name}=REDACTED"),
        _ => "REDACTED".to_owned(),
    });
    pairs.collect::<Vec<_>>().join("&")
}
