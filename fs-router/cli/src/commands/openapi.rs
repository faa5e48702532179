//! `fs-router openapi`

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{io, thread};

use serde_json::Value;

use crate::cargo::{Binary, BinaryChoice};
use crate::error::{Context, Error, Result};
use crate::{dotenv, file, terminal};

/// How long an app may take to reach `build()`. One that cannot write a document serves instead.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
#[command(after_help = "This builds the app, and runs it until it has built its router.")]
pub struct Openapi {
    /// Write the document to this file [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    outfile: Option<PathBuf>,
    /// Fail unless this file holds the current document
    #[arg(long, value_name = "FILE", conflicts_with = "outfile")]
    check: Option<PathBuf>,
    /// Arguments for the app
    #[arg(last = true)]
    arguments: Vec<std::ffi::OsString>,
    #[command(flatten)]
    binary: BinaryChoice,
}

impl Openapi {
    pub fn run(self) -> Result {
        let document = self.document(&self.binary.binary()?)?;
        let document = document.trim_end();
        if let Some(copy) = &self.check {
            check(copy, document)?;
            terminal::status("Current", copy.display());
        } else if let Some(outfile) = &self.outfile {
            file::replace(outfile, format!("{document}\n").as_bytes(), None)?;
            terminal::status("Wrote", outfile.display());
        } else {
            terminal::print(document)?;
        }
        Ok(())
    }

    /// The types that describe the routes exist only in the compiled app, so the app is asked.
    fn document(&self, binary: &Binary) -> Result<String> {
        let variables = dotenv::load(&binary.app.dotenv_files())?;
        let executable = binary.build(binary.build_command())?;
        let folder = tempfile::tempdir().cannot("make a temporary folder")?;
        let written = folder.path().join("openapi.json");
        let mut app = Command::new(executable)
            .args(&self.arguments)
            .current_dir(binary.app.root())
            .envs(variables)
            .env("FS_ROUTER_OPENAPI", &written)
            .stdin(Stdio::null())
            .stdout(io::stderr())
            .spawn()
            .cannot(format_args!("run {}", binary.name))?;

        let deadline = Instant::now() + PATIENCE;
        let ending = loop {
            match app.try_wait().cannot("wait for the app")? {
                Some(status) if status.success() && written.exists() => {
                    return file::read(&written);
                }
                Some(status) if status.success() => break "ended".to_owned(),
                Some(status) => {
                    let problem = format!("{} ended with {status}", binary.name);
                    return Err(Error::new(problem).fix("mend what it reports above"));
                }
                None if Instant::now() < deadline => thread::sleep(Duration::from_millis(20)),
                None => {
                    app.kill()
                        .and_then(|()| app.wait())
                        .cannot("stop the app")?;
                    break format!("ran for {} seconds", PATIENCE.as_secs());
                }
            }
        };
        Err(Error::new(format!("{} {ending} and wrote no document", binary.name)).fix(
            "it has to reach `FsRouter::builder(…).build()`, with tower-fs-router's feature `openapi` on",
        ))
    }
}

fn check(copy: &Path, document: &str) -> Result {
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
        "run `fs-router openapi --outfile {}`",
        terminal::shell_word(&name)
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
