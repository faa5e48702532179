//! Imports point one way in every published crate.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use syn::visit::{self, Visit};
use syn::{Item, UseTree};

/// The top-level modules of `tower-fs-router`. Each imports only from the rows below its own.
const ROOMS: &[&[&str]] = &[
    &["prelude"],
    &["server", "test_client", "in_axum"],
    &["build"],
    &["router", "mcp"],
    &["openapi", "files"],
    &["manifest"],
    &["resolved", "handler"],
    &["upload", "stream", "paging"],
    &["extract"],
    &["dispatch"],
    &["response"],
    &["describe"],
    &["body", "shutdown"],
    &["limits", "macros", "spare"],
];

type Name = Vec<String>;

#[derive(Default)]
struct Module {
    /// Every path that it mentions.
    paths: Vec<Name>,
    /// What each name that it imports stands for.
    imports: BTreeMap<String, Name>,
}

impl Module {
    fn import(&mut self, mut path: Name, tree: &UseTree) {
        let (last, known_as) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(path, &step.tree);
            }
            UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|item| self.import(path.clone(), item));
            }
            UseTree::Glob(_) => return self.paths.push(path),
            UseTree::Name(name) => (&name.ident, &name.ident),
            UseTree::Rename(name) => (&name.ident, &name.rename),
        };
        path.push(last.to_string());
        self.imports.insert(known_as.to_string(), path.clone());
        self.paths.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(Name::new(), &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let names = path
            .segments
            .iter()
            .map(|segment| segment.ident.to_string());
        self.paths.push(names.collect());
        visit::visit_path(self, path);
    }

    // An inline module holds tests or re-exports.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}

#[derive(Default)]
struct Crate(BTreeMap<Name, Module>);

impl Crate {
    fn at(package: &Path) -> Self {
        let (mut parsed, source) = (Self::default(), package.join("src"));
        let root = ["lib.rs", "main.rs"].map(|name| source.join(name));
        parsed.read(
            Name::new(),
            root.iter().find(|file| file.exists()).unwrap(),
            &source,
        );
        parsed
    }

    fn read(&mut self, name: Name, file: &Path, folder: &Path) {
        let syntax = syn::parse_file(&std::fs::read_to_string(file).unwrap()).unwrap();
        for item in &syntax.items {
            if let Item::Mod(child @ syn::ItemMod { content: None, .. }) = item {
                let folder = folder.join(child.ident.to_string());
                let files = [folder.join("mod.rs"), folder.with_extension("rs")];
                let file = files.iter().find(|file| file.exists()).unwrap();
                self.read(
                    [&name[..], &[child.ident.to_string()]].concat(),
                    file,
                    &folder,
                );
            }
        }
        self.0.entry(name).or_default().visit_file(&syntax);
    }

    /// The module that defines what `path` means in the module `from`, through any re-exports.
    fn home(&self, from: &Name, path: &[String]) -> Name {
        let mut at = from.clone();
        for (position, step) in path.iter().enumerate() {
            let child = [&at[..], std::slice::from_ref(step)].concat();
            match &**step {
                "crate" => at.clear(),
                "super" => drop(at.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => at = child,
                _ => {
                    let import = self.0[&at].imports.get(step).filter(|_| position > 0);
                    return import.map_or(at.clone(), |path| self.home(&at, path));
                }
            }
        }
        at
    }

    /// Each pair of sibling modules of which the first uses the second.
    fn arrows(&self) -> BTreeSet<(String, String)> {
        let mut arrows = BTreeSet::new();
        for (from, module) in &self.0 {
            for to in module.paths.iter().map(|path| self.home(from, path)) {
                if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                    arrows.insert((from[..=fork].join("::"), to[..=fork].join("::")));
                }
            }
        }
        arrows
    }
}

/// The arrows that are left when those that lead into no circle, or come from none, are gone.
fn circles(mut arrows: BTreeSet<(String, String)>) -> BTreeSet<(String, String)> {
    loop {
        let (starts, ends): (BTreeSet<_>, BTreeSet<_>) = arrows.iter().cloned().unzip();
        let count = arrows.len();
        arrows.retain(|(from, to)| starts.contains(to) && ends.contains(from));
        if arrows.len() == count {
            return arrows;
        }
    }
}

fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

#[test]
fn no_crate_has_an_import_circle() {
    let core = [
        "onion",
        "fs-router",
        "fs-router/grammar",
        "fs-router/codegen",
        "fs-router/cli",
    ];
    let ecosystem = std::fs::read_dir(workspace().join("ecosystem")).unwrap();
    let packages = core.map(|name| workspace().join(name)).into_iter();
    let packages = packages.chain(ecosystem.map(|entry| entry.unwrap().path()));
    let found = packages.map(|package| (circles(Crate::at(&package).arrows()), package));
    let found: Vec<_> = found.filter(|(circle, _)| !circle.is_empty()).collect();
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn a_circle_is_found_among_other_arrows() {
    let arrows =
        |pairs: &[(&str, &str)]| pairs.iter().map(|&(a, b)| (a.into(), b.into())).collect();
    let all = arrows(&[("top", "a"), ("a", "b"), ("b", "a"), ("b", "leaf")]);
    assert_eq!(circles(all), arrows(&[("a", "b"), ("b", "a")]));
}

#[test]
fn the_routers_modules_import_only_downward() {
    let row = |name: &str| {
        let row = ROOMS.iter().position(|row| row.contains(&name));
        row.unwrap_or_else(|| panic!("give the module {name} its place in ROOMS"))
    };
    let mut arrows = Crate::at(&workspace().join("fs-router")).arrows();
    assert!(arrows.contains(&("server".into(), "router".into())));
    arrows.retain(|(from, to)| !from.contains("::") && row(from) >= row(to));
    assert!(arrows.is_empty(), "these point up or sideways: {arrows:?}");
}
