//! Sending spans and metrics to a collector.

mod client;
mod environment;
mod later;

use std::thread;

use opentelemetry::global;
use opentelemetry::trace::TracerProvider;
use opentelemetry_otlp::{ExporterBuildError, MetricExporter, SpanExporter};
use opentelemetry_sdk::metrics::SdkMeterProvider;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::SdkTracerProvider;
use tracing::level_filters::LevelFilter;
use tracing::{Subscriber, warn};
use tracing_subscriber::Layer;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::registry::LookupSpan;

use self::environment::Destination;
use crate::ConfigError;
use crate::pipeline::{Pipeline, scope};

/// Starts sending spans and metrics where the `OTEL_` variables say. If they name no collector,
/// nothing is sent. Needs the feature `otlp`.
///
/// Call it once, at the top of `main`, and keep the result until the server has stopped.
///
/// # Errors
///
/// If a variable cannot work, or this is the second call, or a request has been measured already.
pub fn export() -> Result<Export, ConfigError> {
    Pipeline::check_vacant()?;
    let (for_spans, for_metrics) = (Destination::of("TRACES")?, Destination::of("METRICS")?);
    let unusable = |error: ExporterBuildError| ConfigError(error.to_string());

    let mut spans = None;
    if let Some(destination) = for_spans {
        environment::check_sampler()?;
        let exporter = SpanExporter::builder().with_http();
        let exporter = destination.configure(exporter)?;
        spans = Some(exporter.build().map_err(unusable)?);
    }
    let mut meters = SdkMeterProvider::builder();
    if let Some(destination) = for_metrics {
        let exporter = MetricExporter::builder().with_http();
        let exporter = destination.configure(exporter)?;
        meters = meters.with_periodic_exporter(exporter.build().map_err(unusable)?);
    }

    let mut pipeline = Pipeline::new(meters);
    let meters = pipeline.meters.clone();
    // First, since the queue of spans counts what it drops with the global meter.
    global::set_meter_provider(meters.clone());
    global::set_text_map_propagator(TraceContextPropagator::new());
    let tracers = spans.map(|exporter| {
        let tracers = SdkTracerProvider::builder().with_batch_exporter(exporter);
        let tracers = tracers.build();
        global::set_tracer_provider(tracers.clone());
        pipeline.tracer = Some(tracers.tracer_with_scope(scope()));
        tracers
    });
    pipeline.install()?;

    let export = Export { tracers, meters };
    if export.tracers.is_some() {
        onion_logger::subscriber::add_layer(export.layer().boxed());
    }
    Ok(export)
}

/// A running export. Dropping it sends what is left, and blocks for up to five seconds.
#[derive(Debug)]
#[must_use = "the export ends when this is dropped: write `let _export = export()?;`"]
pub struct Export {
    tracers: Option<SdkTracerProvider>,
    meters: SdkMeterProvider,
}

impl Export {
    /// For an app that sets its own `tracing` subscriber: the layer that exports the app's spans
    /// of level `INFO` and above, as children of the request's.
    pub fn layer<S>(&self) -> impl Layer<S> + Send + Sync + use<S>
    where
        S: Subscriber + for<'span> LookupSpan<'span> + Send + Sync,
    {
        // The logger's span would only repeat the request's, and River's the job's, in a trace of its own.
        let wanted = Targets::new()
            .with_default(LevelFilter::INFO)
            .with_target("onion_logger", LevelFilter::OFF)
            .with_target("riverqueue", LevelFilter::OFF);
        self.tracers.as_ref().map(|tracers| {
            tracing_opentelemetry::layer()
                .with_tracer(tracers.tracer_with_scope(scope()))
                .with_filter(wanted)
        })
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        // Side by side, so that a silent collector is waited for once. Should no thread start, the
        // spans are lost.
        thread::scope(|scope| {
            let _ = thread::Builder::new().spawn_scoped(scope, || {
                if let Some(Err(error)) = self.tracers.as_ref().map(SdkTracerProvider::shutdown) {
                    warn!(%error, "the last spans were not exported");
                }
            });
            if let Err(error) = self.meters.shutdown() {
                warn!(%error, "the last metrics were not exported");
            }
        });
    }
}
