//! What `--target` names, and whether this machine can build for it.
//!
//! Cargo would find a missing linker only after it has compiled everything.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use toml_edit::DocumentMut;

use crate::error::{Context, Error, Result, closest};
use crate::file;

/// Only Windows has Microsoft's linker.
const WINDOWS: &str = if cfg!(windows) {
    "x86_64-pc-windows-msvc"
} else {
    "x86_64-pc-windows-gnu"
};

const ALIASES: [(&str, &str); 5] = [
    ("linux-x64", "x86_64-unknown-linux-gnu"),
    ("linux-arm64", "aarch64-unknown-linux-gnu"),
    ("windows-x64", WINDOWS),
    ("darwin-x64", "x86_64-apple-darwin"),
    ("darwin-arm64", "aarch64-apple-darwin"),
];

/// A triple, the GCC that links for it from another system, and Debian's package of that.
const CROSS_LINKERS: [(&str, &str, &str); 3] = [
    (
        "x86_64-unknown-linux-gnu",
        "x86_64-linux-gnu-gcc",
        "gcc-x86-64-linux-gnu",
    ),
    (
        "aarch64-unknown-linux-gnu",
        "aarch64-linux-gnu-gcc",
        "gcc-aarch64-linux-gnu",
    ),
    (
        "x86_64-pc-windows-gnu",
        "x86_64-w64-mingw32-gcc",
        "gcc-mingw-w64-x86-64",
    ),
];

#[derive(Debug)]
pub struct Target {
    triple: String,
    /// A linker that cargo would not pick by itself.
    linker: Option<&'static str>,
}

impl Target {
    /// Fails with all that is missing, so that one round of installing is enough.
    pub fn find(name: &str, package: &Path) -> Result<Self> {
        let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
        let triple = alias.map_or(name, |(_, triple)| triple);
        let known = ask_rustc(package, &["--print=target-list"])?;
        if !known.lines().any(|line| line == triple) {
            let aliases = ALIASES.map(|(alias, _)| alias);
            let fix = match closest(name, aliases.into_iter().chain(known.lines())) {
                Some(meant) => format!("did you mean {meant}?"),
                None => format!(
                    "use {}, or a line of `rustc --print target-list`",
                    aliases.join(", ")
                ),
            };
            return Err(Error::new(format!("there is no target named {name}")).fix(fix));
        }

        let mut error = Error::new(format!("this machine cannot build for {triple} yet"));
        let library = ask_rustc(package, &["--print=target-libdir", "--target", triple])?;
        if !Path::new(&library).is_dir() {
            error = error.fix(format!("install the target: rustup target add {triple}"));
        }
        let host = ask_rustc(package, &["--print=host-tuple"])?;
        let mut linker = None;
        if !has_own_linker(triple, package) {
            match cross_linker(&host, triple, is_on_path) {
                Ok(found) => linker = found,
                Err(fix) => error = error.fix(fix),
            }
        }
        if !error.fixes.is_empty() {
            return Err(error);
        }
        let triple = triple.to_owned();
        Ok(Self { triple, linker })
    }

    pub fn configure(&self, cargo: &mut Command) {
        cargo.args(["--target", &self.triple]);
        if let Some(linker) = self.linker {
            cargo.env(linker_variable(&self.triple), linker);
        }
    }
}

/// The linker to name to cargo, if any, or how to get one.
fn cross_linker(
    host: &str,
    triple: &str,
    is_installed: impl Fn(&str) -> bool,
) -> Result<Option<&'static str>, String> {
    let name_one = format!("name a linker in {}", linker_variable(triple));
    let is_only_target = |system| triple.contains(system) && !host.contains(system);
    if is_only_target("apple") {
        return Err(format!(
            "build on a Mac, which has Apple's linker and SDK, or {name_one}"
        ));
    }
    if is_only_target("windows") && triple.ends_with("msvc") {
        return Err(format!(
            "use --target windows-x64, which links with MinGW, or {name_one}"
        ));
    }
    let known = CROSS_LINKERS.iter().find(|(known, ..)| *known == triple);
    let Some(&(_, linker, debian)) = known.filter(|_| triple != host) else {
        return Ok(None);
    };
    if is_installed(linker) {
        Ok(Some(linker))
    } else if host.contains("linux") {
        Err(format!(
            "install the linker {linker}; on Debian or Ubuntu: sudo apt install {debian}"
        ))
    } else if host.contains("apple") && triple.contains("windows") {
        Err(format!(
            "install the linker {linker}: brew install mingw-w64"
        ))
    } else if host.contains("apple") {
        Err(format!(
            "install the linker {linker}: brew install messense/macos-cross-toolchains/{triple}"
        ))
    } else {
        Err(format!(
            "put the linker {linker} on the PATH, or {name_one}"
        ))
    }
}

fn linker_variable(triple: &str) -> String {
    let triple = triple.to_uppercase().replace(['-', '.'], "_");
    format!("CARGO_TARGET_{triple}_LINKER")
}

/// Whether the user has told cargo how to link for `triple`.
fn has_own_linker(triple: &str, package: &Path) -> bool {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));
    let folders = package.ancestors().map(|up| up.join(".cargo")).chain(home);
    let mut configurations = folders
        .flat_map(|folder| [folder.join("config.toml"), folder.join("config")])
        .filter_map(|path| file::read(&path).ok()?.parse::<DocumentMut>().ok());
    env::var_os(linker_variable(triple)).is_some()
        || configurations.any(|file| {
            let linker = || file.get("target")?.get(triple)?.get("linker");
            linker().is_some()
        })
}

fn is_on_path(program: &str) -> bool {
    Command::new(program).arg("--version").output().is_ok()
}

fn ask_rustc(package: &Path, arguments: &[&str]) -> Result<String> {
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    let answer = rustc
        .current_dir(package)
        .args(arguments)
        .output()
        .cannot("run rustc")?;
    if !answer.status.success() {
        return Err(String::from_utf8_lossy(&answer.stderr).trim()).cannot("run rustc");
    }
    Ok(String::from_utf8_lossy(&answer.stdout).trim().to_owned())
}

#[cfg(test)]
mod tests {
    use super::cross_linker;

    const LINUX: &str = "x86_64-unknown-linux-gnu";
    const ARM: &str = "aarch64-unknown-linux-gnu";
    const MAC: &str = "aarch64-apple-darwin";

    #[test]
    fn a_missing_linker_comes_with_the_way_to_get_it() {
        for (host, triple, fix) in [
            (LINUX, ARM, "apt install gcc-aarch64-linux-gnu"),
            (
                LINUX,
                "x86_64-pc-windows-gnu",
                "apt install gcc-mingw-w64-x86-64",
            ),
            (LINUX, "x86_64-pc-windows-msvc", "--target windows-x64"),
            (LINUX, MAC, "build on a Mac"),
            (MAC, "x86_64-pc-windows-gnu", "brew install mingw-w64"),
        ] {
            let told = cross_linker(host, triple, |_| false).unwrap_err();
            assert!(told.contains(fix), "{told}");
        }
    }

    #[test]
    fn a_linker_is_named_only_where_cargo_needs_telling() {
        assert_eq!(
            cross_linker(LINUX, ARM, |_| true),
            Ok(Some("aarch64-linux-gnu-gcc"))
        );
        assert_eq!(cross_linker(LINUX, LINUX, |_| false), Ok(None));
        assert_eq!(
            cross_linker(MAC, "x86_64-apple-darwin", |_| false),
            Ok(None)
        );
    }
}
