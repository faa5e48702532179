//! Printing the log in an app that has set up no subscriber.

use std::env;
use std::io::{IsTerminal, stdout};
use std::sync::Once;

use tracing::Level;
use tracing::subscriber::{NoSubscriber, set_global_default};
use tracing_subscriber::filter::{ParseError, Targets};
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::{Layer, fmt, registry};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
}

/// Called for a request and not at construction: an app may set its subscriber after it has built
/// its router, and that fails if there is one already.
pub(crate) fn ensure(format: Format) {
    static CHECKED: Once = Once::new();
    CHECKED.call_once_force(|_| {
        if tracing::dispatcher::get_default(|current| current.is::<NoSubscriber>()) {
            install(format);
        }
    });
}

fn install(format: Format) {
    let coloured =
        stdout().is_terminal() && env::var_os("NO_COLOR").is_none_or(|set| set.is_empty());
    let printer = match format {
        Format::Text => fmt::layer().with_ansi(coloured).with_target(false).boxed(),
        Format::Json => fmt::layer()
            .json()
            .flatten_event(true)
            .with_span_list(false)
            .boxed(),
    };
    let (filter, mistake) = match chosen_filter() {
        Some(Ok(filter)) => (filter, None),
        other => (
            Targets::new().with_default(Level::INFO),
            other.and_then(Result::err),
        ),
    };
    // This fails only if the app has just set a subscriber, which then rightly wins.
    if set_global_default(registry().with(printer).with(filter)).is_ok()
        && let Some(mistake) = mistake
    {
        tracing::warn!(%mistake, "RUST_LOG is ignored: write it like info,my_app=debug");
    }
}

fn chosen_filter() -> Option<Result<Targets, ParseError>> {
    let text = env::var("RUST_LOG")
        .ok()
        .filter(|text| !text.trim().is_empty())?;
    Some(text.trim().parse())
}
