//! Reading and writing files, so that a failure loses nothing.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Context, Error, Result};

/// The text of a file, without the byte order mark that some editors add.
pub fn read(path: &Path) -> Result<String> {
    let name = shown(path);
    match fs::read_to_string(path) {
        Ok(text) => Ok(text.trim_start_matches('\u{feff}').to_owned()),
        Err(error) if error.kind() == io::ErrorKind::InvalidData => {
            Err(Error::new(format!("{name} is not UTF-8")).fix("save it as UTF-8"))
        }
        Err(error) => Err(error).cannot(format_args!("read {name}")),
    }
}

/// Writes a file in one step: a reader sees the old one or the new one, and never a part.
pub fn replace(path: &Path, content: &[u8], permissions: Option<fs::Permissions>) -> Result {
    let write = || {
        // Through a link, so that the link stays one.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        draft.write_all(content)?;
        let kept = || Some(fs::metadata(&path).ok()?.permissions());
        if let Some(permissions) = permissions.or_else(kept) {
            draft.as_file().set_permissions(permissions)?;
        }
        draft.persist(&path)?;
        io::Result::Ok(())
    };
    let action = format!("write {}", shown(path));
    // Renaming over a device such as /dev/stdout would remove the device.
    if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, content).cannot(action);
    }
    write().cannot(action)
}

/// New files and their folders, which are removed again unless they are [kept](Self::keep).
#[derive(Default)]
pub struct NewFiles {
    files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
}

impl NewFiles {
    /// Fails if there is a file at `path`.
    pub fn write(&mut self, path: &Path, text: &str) -> Result {
        let mut write = || {
            let missing = path.ancestors().skip(1).take_while(|up| !up.exists());
            for folder in missing.collect::<Vec<_>>().into_iter().rev() {
                fs::create_dir_all(folder)?;
                self.folders.push(folder.to_owned());
            }
            let mut file = File::create_new(path)?;
            self.files.push(path.to_owned());
            file.write_all(text.as_bytes())
        };
        write().cannot(format_args!("create {}", shown(path)))
    }

    pub fn keep(mut self) -> Vec<PathBuf> {
        self.folders.clear();
        std::mem::take(&mut self.files)
    }
}

impl Drop for NewFiles {
    fn drop(&mut self) {
        // The error that led here is the one worth reporting.
        for file in &self.files {
            let _ = fs::remove_file(file);
        }
        for folder in self.folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}

/// A path for a message: from the current folder where it lies below that.
pub fn shown(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    match path.strip_prefix(here) {
        Ok(below) if below.as_os_str().is_empty() => ".".to_owned(),
        below => below.unwrap_or(path).display().to_string(),
    }
}
