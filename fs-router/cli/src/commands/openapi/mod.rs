//! `fs-router openapi`

mod baseline;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::compatibility::{self, Document};
use crate::error::{Context, Error, Result};
use crate::trial::{Trial, TrialChoice};
use crate::{file, terminal};

#[derive(clap::Args)]
#[command(after_help = "This builds the app, and runs it until it has built its router.")]
pub struct Openapi {
    /// Write the document to this file [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    outfile: Option<PathBuf>,
    /// Fail unless this file holds the current document
    #[arg(long, value_name = "FILE", conflicts_with = "outfile")]
    check: Option<PathBuf>,
    /// List what breaks the callers of an earlier version, and fail if anything does: a document's
    /// file, a git revision to build, or REVISION:FILE
    #[arg(long, value_name = "FILE|REVISION", conflicts_with_all = ["outfile", "check"])]
    against: Option<String>,
    /// Include the operations of this audience
    #[arg(long, value_name = "NAME")]
    audience: Option<String>,
    #[command(flatten)]
    trial: TrialChoice,
}

impl Openapi {
    pub fn run(self) -> Result {
        let trial = self.trial.trial()?;
        let audience = self.audience.as_deref();
        if let Some(earlier) = &self.against {
            return compare(earlier, &trial, audience);
        }
        let document = trial.document(audience)?;
        let document = document.trim_end();
        if let Some(copy) = &self.check {
            check(copy, document, audience)?;
            terminal::status("Current", copy.display());
        } else if let Some(outfile) = &self.outfile {
            file::replace(outfile, format!("{document}\n").as_bytes(), None)?;
            terminal::status("Wrote", outfile.display());
        } else {
            terminal::print(document)?;
        }
        Ok(())
    }
}

fn compare(earlier: &str, trial: &Trial, audience: Option<&str>) -> Result {
    let old = baseline::document(earlier, trial, audience)?;
    let new = Document::parse("the app's document", &trial.document(audience)?)?;
    let breaks = compatibility::breaks(&old, &new)?;
    compatibility::warnings(&old, &new)?
        .iter()
        .for_each(terminal::warning);
    if breaks.is_empty() {
        terminal::status("Compatible", format_args!("with {earlier}"));
        return Ok(());
    }
    terminal::print(breaks.join("\n"))?;
    Err(Error::new(match breaks.len() {
        1 => format!("1 breaking change since {earlier}"),
        count => format!("{count} breaking changes since {earlier}"),
    }))
}

fn check(copy: &Path, document: &str, audience: Option<&str>) -> Result {
    let name = copy.display().to_string();
    let current: Value = serde_json::from_str(document).cannot("read the app's document")?;
    let compare = || {
        let kept = serde_json::from_str(&file::read(copy)?);
        match difference(&kept.cannot(format_args!("read {name} as JSON"))?, &current) {
            Some(place) => Err(Error::new(format!(
                "{name} is stale: it differs at #{place}"
            ))),
            None => Ok(()),
        }
    };
    let refresh = format!(
        "run `fs-router openapi --outfile {}{}`",
        terminal::shell_word(&name),
        terminal::flag("--audience", audience)
    );
    compare().map_err(|error| error.fix(refresh))
}

/// The JSON pointer to the first difference. Layout and the order of keys make none.
fn difference(kept: &Value, current: &Value) -> Option<String> {
    let (Value::Object(kept), Value::Object(current)) = (kept, current) else {
        return (kept != current).then(String::new);
    };
    current.keys().chain(kept.keys()).find_map(|key| {
        let below = match (kept.get(key), current.get(key)) {
            (Some(kept), Some(current)) => difference(kept, current)?,
            _ => String::new(),
        };
        Some(format!(
            "/{}{below}",
            key.replace('~', "~0").replace('/', "~1")
        ))
    })
}
