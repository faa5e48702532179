//! `fs-router add`

mod manifest;

use serde_json::json;
use toml_edit::Value;

use self::manifest::Manifest;
use crate::catalog::{CATALOG, Middleware};
use crate::error::Result;
use crate::project::{self, App, PackageChoice};
use crate::source::{CrateSource, SourceChoice};
use crate::template::template;
use crate::terminal;

#[derive(clap::Args)]
#[command(after_help = "\
Without --git or --path, the crates come from where the app's tower-fs-router does.

Example:
  fs-router add cors logger")]
pub struct Add {
    /// A crate, as `fs-router list` names it
    #[arg(required = true, value_name = "NAME", value_delimiter = ',')]
    names: Vec<String>,
    #[command(flatten)]
    package: PackageChoice,
    #[command(flatten)]
    source: SourceChoice,
}

impl Add {
    pub fn run(self) -> Result {
        let names = self
            .names
            .iter()
            .map(|name| Ok(Middleware::named(name)?.name));
        let mut names = names.collect::<Result<Vec<_>>>()?;
        let app = self.package.app()?;
        let is_present =
            |each: &Middleware| project::depends_on(&app.package, &each.as_crate().package);
        let needs_transaction =
            |each: &Middleware| names.contains(&each.name) && each.module().is_some();
        if CATALOG.iter().any(needs_transaction) && !is_present(Middleware::named("transaction")?) {
            names.push("transaction");
        }
        let wanted: Vec<_> = CATALOG
            .iter()
            .filter(|each| names.contains(&each.name))
            .collect();

        let database = database_of(&app);
        let (present, missing): (Vec<&Middleware>, Vec<_>) =
            wanted.iter().partition(|each| is_present(each));
        if !missing.is_empty() {
            let mut manifest = Manifest::read(&app)?;
            let chosen = self.source.source()?;
            let may_inherit = chosen.is_none();
            // Crates from two sources bring two copies of `onion`, whose types do not mix.
            let source = chosen.or_else(|| manifest.router_source());
            let source = source.map_or_else(CrateSource::installed, Ok)?;
            for each in &missing {
                let added = each.as_crate();
                let inherited = manifest.inherited(&added.package).filter(|_| may_inherit);
                let mut dependency = inherited.unwrap_or_else(|| source.dependency(&added));
                if each.module().is_some() {
                    dependency.insert("features", Value::from_iter([database.to_lowercase()]));
                }
                manifest.add(&added.package, dependency)?;
            }
            for (name, dependency) in wanted.iter().filter_map(|each| each.companion()) {
                if !project::depends_on(&app.package, name) {
                    manifest.add(name, manifest.inherited(name).unwrap_or(dependency))?;
                }
            }
            manifest.write()?;
        }

        for each in &present {
            terminal::status("Present", &each.as_crate().package);
        }
        for each in &missing {
            terminal::status("Added", &each.as_crate().package);
        }
        print_usage(&wanted, database)
    }
}

/// sqlx's name for it. It is PostgreSQL unless the app has asked sqlx for SQLite alone.
fn database_of(app: &App) -> &'static str {
    let sqlx = (app.package.dependencies.iter()).filter(|each| each.name == "sqlx");
    let features = Vec::from_iter(sqlx.flat_map(|each| &each.features));
    let has = |driver| features.iter().any(|feature| feature.starts_with(driver));
    match has("sqlite") && !has("postgres") {
        true => "Sqlite",
        false => "Postgres",
    }
}

fn print_usage(wanted: &[&Middleware], database: &str) -> Result {
    let middleware = wanted.iter().filter(|each| each.module().is_none());
    let (guards, others): (Vec<&Middleware>, _) =
        middleware.partition(|each| each.is_for_a_folder());
    let has = |name| wanted.iter().any(|each| each.name == name);
    let is_exactly_once = has("transaction") && has("idempotency");
    for (template, middleware) in [
        (template!("add/builder.rs"), others),
        (template!("add/guard.rs"), guards),
    ] {
        if !middleware.is_empty() {
            let values = json!({ "middleware": middleware, "is_exactly_once": is_exactly_once });
            let mut code = template.render(values)?;
            if database == "Sqlite" {
                code = code.replace("PgPool", "SqlitePool");
            }
            terminal::print(format_args!("\n{}", code.trim_end()))?;
        }
    }
    for template in wanted.iter().filter_map(|each| each.module()) {
        let code = template.render(json!({ "database": database }))?;
        terminal::print(format_args!("\n{}", code.trim_end()))?;
    }
    for secret in wanted.iter().filter_map(|each| each.secret.as_ref()) {
        terminal::note(format_args!(
            "\nSet {} to {}. `fs-router serve` reads it from .env.",
            secret.variable, secret.value
        ));
    }
    Ok(())
}
