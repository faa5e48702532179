//! Runs rustfmt on files by name.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn command(package: &Path, edition: &str) -> Command {
    let mut command = Command::new(std::env::var_os("RUSTFMT").unwrap_or("rustfmt".into()));
    // rustup picks the toolchain by the current folder.
    command.current_dir(package).args(["--edition", edition]);
    command.stdin(Stdio::null());
    command
}

/// Fits generated files to the user's `rustfmt.toml` and to the length of the names in them. They
/// compile without this, so a missing rustfmt is no failure.
pub fn tidy(package: &Path, edition: &str, files: &[PathBuf]) {
    let is_rust = |file: &&PathBuf| file.extension().is_some_and(|ending| ending == "rs");
    let _ = command(package, edition)
        .args(files.iter().filter(is_rust))
        .output();
}
