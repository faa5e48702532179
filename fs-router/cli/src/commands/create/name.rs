//! The package's name.

use std::path::Path;

use crate::error::{Error, Result};

/// Cargo's own folders beside a binary, Rust's own crates, and the app's dependencies.
const TAKEN: &str = "build deps examples incremental alloc core std test proc-macro \
    fs-router tower-fs-router tower-fs-router-codegen schemars serde serde-json tokio";

/// The folder's name, in lower case and with hyphens for spaces and dots.
pub fn of_folder(folder: &Path) -> Result<String> {
    let typed = folder.file_name().unwrap_or_default().to_string_lossy();
    let name = typed.trim().to_lowercase().replace([' ', '.'], "-");
    let refuse = |fix: String| Err(Error::new(format!("{typed:?} cannot name a package")).fix(fix));

    let is_allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
    if !name.starts_with(|first: char| first.is_ascii_alphabetic()) || !name.chars().all(is_allowed)
    {
        return refuse("start with a letter, and use ASCII letters, digits, - and _".into());
    }
    let is_keyword = syn::parse_str::<syn::Ident>(&name.replace('-', "_")).is_err();
    if is_keyword
        || TAKEN
            .split(' ')
            .any(|taken| taken == name.replace('_', "-"))
    {
        return refuse(format!(
            "Rust or a dependency has that name: try {name}-app"
        ));
    }
    Ok(name)
}
