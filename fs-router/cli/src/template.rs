//! Fills in the files under `templates/`.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use crate::error::{Context, Result};

pub struct Template(pub &'static str);

macro_rules! template {
    ($name:literal) => {
        $crate::template::Template(include_str!(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/templates/",
            $name,
            ".jinja"
        )))
    };
}
pub(crate) use template;

impl Template {
    /// A user's text goes through the filter `literal` into Rust, and through `html` into a page.
    pub fn render(self, values: impl Serialize) -> Result<String> {
        let render = || {
            let mut environment = Environment::new();
            let mut syntax = SyntaxConfig::builder();
            syntax.trim_blocks(true).lstrip_blocks(true);
            environment.set_syntax(syntax.keep_trailing_newline(true).build()?);
            environment.set_undefined_behavior(UndefinedBehavior::Strict);
            environment.add_filter("literal", |text: &str| format!("{text:?}"));
            environment.add_filter("html", html);
            environment.render_str(self.0, Serde(&values))
        };
        render().cannot("fill in a template")
    }
}

/// minijinja's own escaping also takes slashes, which would make every path in a page unreadable.
fn html(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('"', "&quot;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}
