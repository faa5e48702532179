//! The files that an app is built from, and a watch on them.
//!
//! Only inputs count, so an app that writes a log or a database beside its source does not
//! restart itself.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use fs_router_codegen::__private::is_hidden;
use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use crate::error::{Context, Error, Result};
use crate::project::{self, App};

#[derive(Clone)]
pub struct Inputs {
    /// Files and folders. Some may not exist yet.
    paths: BTreeSet<PathBuf>,
    target: PathBuf,
}

impl Inputs {
    /// What the workspace shows, and what cargo noted beside the last `executable` that it built:
    /// path dependencies, included files, and whatever a build script asked it to watch.
    pub fn of(app: &App, executable: Option<&Path>) -> Self {
        let mut paths = BTreeSet::from(app.dotenv_files());
        paths.insert(app.workspace_manifest());
        paths.extend(
            app.mounts()
                .iter()
                .map(|mount| app.root().join(&mount.folder)),
        );
        for member in &app.workspace.packages {
            let root = project::root(member);
            paths.extend(["Cargo.toml", "build.rs", "src"].map(|name| root.join(name)));
            let binaries = member.targets.iter().filter(|target| target.is_bin());
            paths.extend(binaries.map(|target| target.src_path.clone().into()));
        }
        if let Some(Ok(noted)) = executable.map(|path| fs::read_to_string(path.with_extension("d")))
        {
            paths.extend(prerequisites(&noted));
        }

        let target = PathBuf::from(&app.workspace.target_directory);
        // One spelling for each path, because an event comes with only one.
        let paths = paths.into_iter().map(real);
        let target = real(target);
        let paths = paths.filter(|path| !path.starts_with(&target)).collect();
        Self { paths, target }
    }

    /// Calls `on_change` until the watcher is dropped.
    pub fn watch(self, on_change: impl Fn() + Send + 'static) -> Result<RecommendedWatcher> {
        let folders = self.folders();
        let handler = move |event: notify::Result<notify::Event>| {
            let is_relevant = |event: notify::Event| {
                event.need_rescan() || event.paths.iter().any(|path| self.contains(path))
            };
            if event.is_ok_and(is_relevant) {
                on_change();
            }
        };
        // The default also reports reads, and a build reads every input.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        let mut watcher = RecommendedWatcher::new(handler, config).cannot("watch for changes")?;
        for (folder, mode) in folders {
            // Any other failure is a folder that has just gone, which its parent reports.
            if let Err(error) = watcher.watch(&folder, mode)
                && matches!(error.kind, notify::ErrorKind::MaxFilesWatch)
            {
                return Err(Error::new("the system allows no more watches on files")
                    .fix("raise its limit: sudo sysctl fs.inotify.max_user_watches=524288"));
            }
        }
        Ok(watcher)
    }

    /// A file is watched through its folder, because editors save by replacing it.
    fn folders(&self) -> Vec<(PathBuf, RecursiveMode)> {
        let is_covered = |path: &Path| path.ancestors().skip(1).any(|up| self.paths.contains(up));
        let outermost = || self.paths.iter().filter(|path| !is_covered(path));
        let parents: BTreeSet<_> = outermost().filter_map(|path| path.parent()).collect();
        let parents = parents
            .into_iter()
            .map(|parent| (parent.to_owned(), RecursiveMode::NonRecursive));
        let trees = outermost().filter(|path| path.is_dir());
        parents
            .chain(trees.map(|tree| (tree.clone(), RecursiveMode::Recursive)))
            .collect()
    }

    fn contains(&self, path: &Path) -> bool {
        let visible =
            |up: &&Path| !is_hidden(&up.file_name().unwrap_or_default().to_string_lossy());
        let mut folders = path
            .ancestors()
            .take_while(visible)
            .filter_map(Path::parent);
        self.paths.contains(path)
            || (!path.starts_with(&self.target) && folders.any(|up| self.paths.contains(up)))
    }
}

fn real(path: PathBuf) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize()
        .ok()
        .or_else(in_real_folder)
        .unwrap_or(path)
}

/// The paths after the colon in a Makefile rule, where `\ ` is a space.
fn prerequisites(rule: &str) -> Vec<PathBuf> {
    let rule = rule.replace("\\ ", "\0");
    let words = rule.lines().next().unwrap_or_default().split(' ').skip(1);
    let words = words.filter(|word| !word.is_empty());
    words.map(|word| word.replace('\0', " ").into()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_counts_only_where_it_touches_an_input() {
        let rule = r"/my\ app/target/debug/app: /my\ app/src /my\ app/.env /my\ app/schema.sql";
        let inputs = Inputs {
            paths: prerequisites(rule).into_iter().collect(),
            target: "/my app/target".into(),
        };
        for (path, counts) in [
            ("src/api/new", true),
            ("src/pages/.well-known/security.txt", true),
            (".env", true),
            ("schema.sql", true),
            ("shop.db", false),
            ("src/.main.rs.swp", false),
            ("src/.cache/entry", false),
            ("target/debug/app", false),
        ] {
            assert_eq!(
                inputs.contains(&Path::new("/my app").join(path)),
                counts,
                "{path}"
            );
        }
    }
}
