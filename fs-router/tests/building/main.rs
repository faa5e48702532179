//! Throw-away apps, put through cargo. They lie outside the checkout and share one target folder.

mod changes;
mod conventions;
mod derive;
mod extending;
mod github;
mod links;
mod mistakes;
mod namesakes;
mod package;
mod reexports;
mod services;
mod signatures;
mod versions;

/// A route file whose GET answers with `text`.
fn answering(text: &str) -> String {
    format!("pub async fn get() -> &'static str {{ {text:?} }}")
}
