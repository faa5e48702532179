//! Running the inner service inside a span, and logging how it ended.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use onion::{OnionService, Request, Response, ResponseFuture};
use tower::Service;
use tracing::instrument::Instrumented;
use tracing::{Instrument, Span};

use crate::entry::Entry;
use crate::options::Options;
use crate::output;

#[derive(Clone)]
pub(crate) struct Logged {
    options: Arc<Options>,
    inner: OnionService,
}

impl Logged {
    pub(crate) fn new(options: Arc<Options>, inner: OnionService) -> Self {
        Self { options, inner }
    }
}

impl Service<Request> for Logged {
    type Response = Response;
    type Error = Infallible;
    type Future = Watch;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Service::<Request>::poll_ready(&mut self.inner, context)
    }

    fn call(&mut self, mut request: Request) -> Watch {
        output::ensure_in(self.options.format);
        let skipped = self
            .options
            .skip
            .as_ref()
            .is_some_and(|skip| skip(&request));
        let entry = (!skipped).then(|| Entry::open(&mut request, &self.options));
        let span = entry.as_ref().map_or_else(Span::none, Entry::span);
        let response = span.in_scope(|| self.inner.call(request));
        Watch {
            response: response.instrument(span),
            entry,
        }
    }
}

pub(crate) struct Watch {
    response: Instrumented<ResponseFuture>,
    entry: Option<Entry>,
}

impl Future for Watch {
    type Output = Result<Response, Infallible>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let Ok(mut response) = ready!(Pin::new(&mut self.response).poll(context));
        if let Some(entry) = self.entry.take() {
            entry.finish(&mut response);
        }
        Poll::Ready(Ok(response))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if let Some(entry) = self.entry.take() {
            entry.abandon();
        }
    }
}
