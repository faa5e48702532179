//! Keeping work that runs later, such as a job, in its request's trace.

use std::collections::HashMap;

use onion::__private::Tracer;
use onion::__private::declared::submit;
use opentelemetry::Context;
use opentelemetry::propagation::TextMapPropagator;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use tracing::Span;
use tracing_opentelemetry::OpenTelemetrySpanExt;

const TRACEPARENT: &str = "traceparent";

submit! {
    Tracer { current, resume }
}

fn current() -> Option<String> {
    let mut fields = HashMap::new();
    TraceContextPropagator::new().inject(&mut fields);
    fields.remove(TRACEPARENT)
}

fn resume(span: &Span, traceparent: &str) {
    let fields = HashMap::from([(TRACEPARENT.to_owned(), traceparent.to_owned())]);
    let parent = TraceContextPropagator::new().extract_with_context(&Context::new(), &fields);
    // It fails if no spans are exported.
    _ = span.set_parent(parent);
}
