//! `fs-router fmt`

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

use cargo_metadata::Package;

use crate::error::{Error, Result};
use crate::project::{self, PackageChoice, Scope};
use crate::rustfmt;

/// Keeps a command line within Windows' 32 KiB.
const FILES_A_CALL: usize = 100;

#[derive(clap::Args)]
#[command(after_help = "At the root of a workspace, this formats every member.")]
pub struct Fmt {
    /// Change nothing: show the differences, and fail if there are any
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    package: PackageChoice,
}

impl Fmt {
    pub fn run(self) -> Result {
        let mut is_clean = true;
        for member in self.package.members()? {
            let files = Vec::from_iter(roots(&member));
            for files in files.chunks(FILES_A_CALL) {
                let mut rustfmt = rustfmt::command(project::root(&member), member.edition.as_str());
                is_clean &= succeeds(rustfmt.args(self.check.then_some("--check")).args(files))?;
            }
        }
        match (is_clean, self.check) {
            (true, _) => Ok(()),
            (false, true) => {
                Err(Error::new("some files are not formatted").fix("run `fs-router fmt`"))
            }
            (false, false) => Err(Error::new("some files could not be formatted")
                .fix("mend what rustfmt reports above")),
        }
    }
}

/// The files that `cargo fmt` starts from, and the trees' own. rustfmt follows their `mod` lines.
fn roots(member: &Package) -> BTreeSet<PathBuf> {
    let targets = member.targets.iter();
    let mut files: BTreeSet<_> = targets
        .map(|target| target.src_path.clone().into())
        .collect();
    for mount in project::mounts(member, Scope::Everything) {
        let tree = mount.tree(project::root(member));
        files.extend(tree.rust_files().into_iter().map(PathBuf::from));
    }
    files
}

fn succeeds(rustfmt: &mut Command) -> Result<bool> {
    let status = rustfmt.status().map_err(|error| {
        Error::new(format!("cannot run rustfmt: {error}")).fix("rustup component add rustfmt")
    })?;
    Ok(status.success())
}
