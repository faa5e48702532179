//! The collector's variables, and an app's own providers.

use onion_telemetry::use_providers;
use opentelemetry_sdk::metrics::{InMemoryMetricExporter, SdkMeterProvider};
use opentelemetry_sdk::trace::{InMemorySpanExporter, SdkTracerProvider};
use testkit::get;

use crate::collector::exported;
use crate::{alone, app};

#[tokio::test]
async fn an_empty_variable_is_unset_and_a_timeout_of_zero_is_none() {
    let environment = [
        (
            "OTEL_EXPORTER_OTLP_HEADERS",
            "authorization=Basic%20YQ==, x-team=blue",
        ),
        ("OTEL_EXPORTER_OTLP_TRACES_HEADERS", ""),
        ("OTEL_EXPORTER_OTLP_TIMEOUT", "0"),
        ("OTEL_METRICS_EXPORTER", "none"),
    ];
    let scenario = async { get("/status/200").send(&app()).await };
    if let Some(received) = exported(&environment, scenario).await {
        received.span("GET /status/{code}");
        assert_eq!(received.headers["authorization"], "Basic YQ==");
        assert_eq!(received.headers["x-team"], "blue");
    }
}

#[tokio::test]
async fn an_apps_own_providers_get_the_spans_and_the_metrics() {
    if !alone(&[]).await {
        return;
    }
    let (spans, metrics) = (
        InMemorySpanExporter::default(),
        InMemoryMetricExporter::default(),
    );
    let tracers = SdkTracerProvider::builder().with_simple_exporter(spans.clone());
    let meters = SdkMeterProvider::builder().with_periodic_exporter(metrics.clone());
    let (tracers, meters) = (tracers.build(), meters.build());
    use_providers(Some(&tracers), Some(&meters)).unwrap();
    get("/status/200").send(&app()).await;

    assert_eq!(
        spans.get_finished_spans().unwrap()[0].name,
        "GET /status/{code}"
    );
    meters.force_flush().unwrap();
    let exported = metrics.get_finished_metrics().unwrap();
    let mut all = exported[0]
        .scope_metrics()
        .flat_map(|scope| scope.metrics());
    assert!(all.any(|metric| metric.name() == "http.server.request.duration"));
    assert!(use_providers(None, None).is_err());
}
