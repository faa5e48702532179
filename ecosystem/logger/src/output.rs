//! Printing the log in an app that has set up no subscriber.

use std::env;
use std::io::{IsTerminal, stdout};
use std::sync::{Mutex, Once, OnceLock};

use tracing::Level;
use tracing::subscriber::{NoSubscriber, set_global_default};
use tracing_subscriber::filter::{ParseError, Targets};
use tracing_subscriber::fmt::writer::BoxMakeWriter;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::{Layer, Registry, fmt, registry};

use crate::queue::{Queue, flush_when_this_thread_ends};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
}

type Addition = Box<dyn Layer<Registry> + Send + Sync>;

static ADDITION: Mutex<Option<Addition>> = Mutex::new(None);
static PREFERRED: OnceLock<Format> = OnceLock::new();

/// Makes `layer` part of the subscriber, should the app set none. `RUST_LOG` does not filter it.
/// Call it before serving, and before [`Logger::install`](crate::Logger::install). A second call
/// replaces the first.
pub fn add_layer(layer: Box<dyn Layer<Registry> + Send + Sync>) {
    if let Ok(mut addition) = ADDITION.lock() {
        *addition = Some(layer);
    }
}

/// Sets the subscriber, unless there is one. For middleware that sees a request before any logger.
pub fn ensure() {
    ensure_in(PREFERRED.get().copied().unwrap_or_default());
}

pub(crate) fn prefer(format: Format) {
    if PREFERRED.set(format).is_ok() {
        onion::on_start(ensure);
    }
    // A router is built on the thread that ends the process.
    flush_when_this_thread_ends();
}

/// Not called at construction: an app may set its subscriber after it has built its router, and
/// that fails if there is one already.
pub(crate) fn ensure_in(format: Format) {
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
    let writer = match Queue::start() {
        Ok(()) => BoxMakeWriter::new(|| Queue),
        Err(_) => BoxMakeWriter::new(stdout),
    };
    let printer = fmt::layer().with_writer(writer);
    let printer = match format {
        Format::Text => printer.with_ansi(coloured).with_target(false).boxed(),
        Format::Json => printer
            .json()
            .flatten_event(true)
            .with_span_list(false)
            .boxed(),
    };
    let (filter, mistake) = match chosen_filter() {
        Some(Ok(filter)) => (filter, None),
        other => (
            // rmcp tells of the start and the end of each message, as if it were a server's.
            Targets::new()
                .with_default(Level::INFO)
                .with_target("rmcp", Level::WARN),
            other.and_then(Result::err),
        ),
    };
    let outcome = match ADDITION.lock().ok().and_then(|mut layer| layer.take()) {
        // Joined with `and_then`, both would be held to the printer's level.
        Some(layer) => {
            set_global_default(registry().with(vec![layer, printer.with_filter(filter).boxed()]))
        }
        None => set_global_default(registry().with(printer).with(filter)),
    };
    // It fails only if the app has just set a subscriber, which then rightly wins.
    if outcome.is_ok()
        && let Some(mistake) = mistake
    {
        tracing::warn!(%mistake, "RUST_LOG is ignored: write it like info,my_app=debug");
    }
}

fn chosen_filter() -> Option<Result<Targets, ParseError>> {
    let text = env::var("RUST_LOG").ok()?;
    // `Targets` reads an empty directive as `error`, which would override the level before it.
    let directives = text.split(',').map(str::trim);
    let directives = Vec::from_iter(directives.filter(|directive| !directive.is_empty()));
    (!directives.is_empty()).then(|| directives.join(",").parse())
}
