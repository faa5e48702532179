//! `fs-router routes`

mod lookup;
mod table;

use std::fmt::Write;

use fs_router_codegen::__private::{Kind, Method, Operation, Segment};

use self::lookup::{Answer, Request};
use self::table::{Row, Step};
use crate::error::{Context, Error, Result};
use crate::project::{PackageChoice, normal_prefix};
use crate::terminal::{self, BOLD, DIM};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fs-router routes
  fs-router routes DELETE /api/products/7")]
pub struct Routes {
    /// The method of a request to look up; a URL alone means GET
    method: Option<String>,
    /// Its path or URL
    url: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The routes' prefix, for an app that computes it
    #[arg(long)]
    prefix: Option<String>,
    /// The pages' prefix, for an app that computes it
    #[arg(long, value_name = "PREFIX")]
    pages_prefix: Option<String>,
    #[command(flatten)]
    package: PackageChoice,
}

impl Routes {
    pub fn run(self) -> Result {
        let request = match (self.method.as_deref(), self.url.as_deref()) {
            (Some(method), Some(url)) => Some(Request::parse(method, url)?),
            (Some(url), None) if url.contains('/') => Some(Request::parse("GET", url)?),
            (Some(method), None) => {
                return Err(Error::new(format!("{method} needs a URL after it"))
                    .fix("write, say, `fs-router routes GET /api/products/7`"));
            }
            (None, _) => None,
        };
        let operations = self.operations()?;
        match request {
            Some(request) => self.print_answer(&request.answer(&operations)?),
            None => self.print_table(&operations),
        }
    }

    /// Everything that the app's trees answer, with whole URLs, in the order of precedence.
    fn operations(&self) -> Result<Vec<Operation>> {
        let app = self.package.app()?;
        let (mut operations, mut mistakes) = (Vec::new(), Vec::new());
        for mut mount in app.required_mounts()? {
            let (given, flag) = match mount.kind {
                Kind::Routes => (&self.prefix, "--prefix"),
                Kind::Pages => (&self.pages_prefix, "--pages-prefix"),
            };
            mount.prefix = given.as_deref().map(normal_prefix).or(mount.prefix);
            if mount.prefix.is_none() {
                terminal::warning(format_args!(
                    "the source does not spell out the prefix of {}, so its URLs lack one: pass {flag}",
                    mount.folder
                ));
            }
            let tree = mount.tree(app.root());
            mistakes.extend_from_slice(tree.mistakes());
            for mut operation in tree.operations() {
                let prefix = mount
                    .prefix_segments()
                    .map(|name| Segment::Static(name.into()));
                operation.segments.splice(..0, prefix);
                operations.push(operation);
            }
        }
        if !mistakes.is_empty() {
            let mut problem = "the tree has mistakes:".to_owned();
            for mistake in mistakes {
                let _ = write!(problem, "\n  {mistake}");
            }
            return Err(Error::new(problem));
        }
        operations
            .sort_by_cached_key(|operation| (lookup::precedence(operation), operation.method));
        Ok(operations)
    }

    fn print_table(&self, operations: &[Operation]) -> Result {
        let rows: Vec<_> = operations.iter().map(Row::of).collect();
        if self.json {
            print_json(&rows)
        } else {
            terminal::print(table::render(&rows))
        }
    }

    fn print_answer(&self, answer: &Answer) -> Result {
        if self.json {
            return print_json(answer);
        }
        let line = |label: &str, text: String| {
            terminal::print(format_args!("  {DIM}{label:10}{DIM:#}  {text}"))
        };
        terminal::print(format_args!(
            "{BOLD}{} {}{BOLD:#}",
            answer.method, answer.url
        ))?;
        for (name, value) in &answer.params {
            line("param", format!("{name} = {value}"))?;
        }
        for step in answer.middleware.iter().map(Step::to_string) {
            line("middleware", step)?;
        }
        let handler = match (&answer.file, answer.line) {
            (Some(file), Some(line)) => format!("{file}:{line}"),
            (Some(file), None) => file.clone(),
            (None, _) => format!(
                "none: the router answers {} by itself",
                Method::Options.upper()
            ),
        };
        line("handler", handler)
    }
}

fn print_json(value: &impl serde::Serialize) -> Result {
    terminal::print(serde_json::to_string_pretty(value).cannot("write JSON")?)
}
