//! The earlier document that `--against` names.

use std::fs::{self, File};
use std::path::Path;

use crate::compatibility::Document;
use crate::error::{Context, Error, Result};
use crate::revision::{self, Export, Object};
use crate::trial::Trial;
use crate::{file, terminal};

pub fn document(name: &str, trial: &Trial, audience: Option<&str>) -> Result<Document> {
    let path = Path::new(name);
    // A branch may well have the name of a folder.
    if path.exists() && !path.is_dir() {
        return Document::parse(name, &file::read(path)?);
    }
    let object = Object::named(name).map_err(|error| {
        let problem = format!("{name} is neither a file nor a git revision");
        Error::new(format!("{problem}: {}", error.problem))
            .fix("in a shallow clone, as CI often makes, fetch the revision first")
    })?;
    let text = match object {
        Object::File(id) => revision::read(&id)?,
        Object::Commit(id) => {
            terminal::status("Building", format_args!("{name}, to compare with"));
            build(&id, trial, audience).map_err(|error| {
                let problem = format!("{name} gave no document: {}", error.problem);
                let committed = terminal::shell_word(&format!("{name}:openapi.json"));
                Error { problem, ..error }.fix(format!(
                    "or compare with a document that it holds, as in --against {committed}"
                ))
            })?
        }
    };
    Document::parse(name, &text)
}

fn build(commit: &str, trial: &Trial, audience: Option<&str>) -> Result<String> {
    let app = &trial.binary.app;
    // In the app's own target folder, cargo would take the old build for a current one.
    let target = app.workspace.target_directory.join("fs-router-against");
    let lock = || {
        fs::create_dir_all(&target)?;
        let file = File::create(target.join("in-use"))?;
        file.lock().map(|()| file)
    };
    // Before the export, whose files have to be newer than another revision's build.
    let _lock = lock().cannot(format_args!("lock {target}"))?;
    let export = Export::of(commit)?;
    let workspace = export.counterpart(app.workspace.workspace_root.as_ref())?;
    let binary = trial.binary.in_workspace(&workspace, target.into())?;
    trial.of(binary).document(audience)
}
