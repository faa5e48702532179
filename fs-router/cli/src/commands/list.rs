//! `fs-router list`

use crate::catalog::CATALOG;
use crate::error::Result;
use crate::project::{self, PackageChoice};
use crate::terminal::{self, BOLD, GREEN};

#[derive(clap::Args)]
pub struct List {
    #[command(flatten)]
    package: PackageChoice,
}

impl List {
    pub fn run(self) -> Result {
        let members = if project::is_inside_one() {
            self.package.members()?
        } else {
            Vec::new()
        };
        let names = CATALOG.iter().map(|middleware| middleware.name.len());
        let width = names.max().unwrap_or_default();
        for middleware in &CATALOG {
            let package = middleware.as_crate().package;
            let is_used = members
                .iter()
                .any(|member| project::depends_on(member, &package));
            let mark = if is_used { "*" } else { " " };
            terminal::print(format_args!(
                "{GREEN}{mark}{GREEN:#} {BOLD}{:width$}{BOLD:#}  {}",
                middleware.name, middleware.summary
            ))?;
        }
        terminal::note("\n* marks those in use. Add one with `fs-router add NAME`.");
        Ok(())
    }
}
