//! The route that Prometheus reads.

use onion::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use onion::{IntoResponse, Refusal, Response};
use prometheus::TextEncoder;
use prometheus::proto::{LabelPair, Metric, MetricFamily};

use crate::pipeline::Pipeline;

/// A handler that answers with this process's metrics, in Prometheus's text format.
///
/// It shows every route that has been asked for, so put it behind a guard or on a private port.
pub async fn metrics() -> Response {
    let headers = [
        (CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8"),
        (CACHE_CONTROL, "no-store"),
    ];
    let mut families = Pipeline::get().registry.gather();
    families.iter_mut().for_each(drop_needless_scopes);
    match TextEncoder::new().encode_to_string(&families) {
        Ok(text) => (headers, text).into_response(),
        Err(error) => Refusal::internal(error).into_response(),
    }
}

/// A series names its meter only where another meter has a metric of the same name.
fn drop_needless_scopes(family: &mut MetricFamily) {
    fn scope(series: &Metric) -> impl Iterator<Item = &LabelPair> {
        series.get_label().iter().filter(|label| is_scope(label))
    }
    let all = family.get_metric();
    if all.iter().all(|series| scope(series).eq(scope(&all[0]))) {
        for series in family.mut_metric() {
            let mut labels = series.take_label();
            labels.retain(|label| !is_scope(label));
            series.set_label(labels);
        }
    }
}

fn is_scope(label: &LabelPair) -> bool {
    label.name().starts_with("otel_scope_")
}
