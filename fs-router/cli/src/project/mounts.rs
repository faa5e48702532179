//! Which trees a package includes and under which prefixes, read from its source.
//!
//! The source already says both, so there is no configuration file that could disagree with it.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use cargo_metadata::Package;
use fs_router_codegen::__private::{Kind, Tree};
use syn::visit::{self, Visit};
use syn::{Expr, ExprLit, Lit, LitStr, Pat};
use walkdir::{DirEntry, WalkDir};

use super::root;

/// One `include_routes!` or `include_pages!`.
#[derive(Debug)]
pub struct Mount {
    pub kind: Kind,
    /// From the package, as the macro spells it.
    pub folder: String,
    /// `None` where the app computes it.
    pub prefix: Option<String>,
}

impl Mount {
    pub fn tree(&self, package: &Path) -> Tree {
        Tree::read(package, &self.folder, self.kind)
    }

    /// The prefix's segments. An unknown prefix has none.
    pub fn prefix_segments(&self) -> impl Iterator<Item = &str> {
        let prefix = self.prefix.as_deref().unwrap_or_default();
        prefix.split('/').filter(|segment| !segment.is_empty())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// What the binaries and the library include.
    App,
    /// What tests, examples and benchmarks include too.
    Everything,
}

/// `api/` as `/api`, and nothing as `/`.
pub fn normal_prefix(prefix: &str) -> String {
    format!("/{}", prefix.trim_matches('/'))
}

pub fn find(package: &Package, scope: Scope) -> Vec<Mount> {
    let mut finder = Finder::new(scope);
    for file in rust_files(root(package), scope) {
        // What cannot be read or parsed is the compiler's to report.
        let text = fs::read_to_string(&file).unwrap_or_default();
        let signs = ["include_routes", "include_pages", "FsRouter"];
        if signs.iter().any(|sign| text.contains(sign))
            && let Ok(syntax) = syn::parse_file(&text)
        {
            finder.module = module_of(&file);
            finder.visit_file(&syntax);
        }
    }
    finder.mounts()
}

fn rust_files(package: &Path, scope: Scope) -> impl Iterator<Item = PathBuf> {
    let is_searched = move |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let has = |marker| entry.path().join(marker).exists();
        let is_foreign = || name == "node_modules" || has("Cargo.toml") || has("CACHEDIR.TAG");
        let is_beside_app = match entry.depth() {
            1 => matches!(&*name, "tests" | "examples" | "benches"),
            _ => name == "tests.rs",
        };
        !(name.starts_with('.')
            || (entry.file_type().is_dir() && is_foreign())
            || (scope == Scope::App && is_beside_app))
    };
    let walk = WalkDir::new(package).min_depth(1).sort_by_file_name();
    (walk.into_iter().filter_entry(is_searched).flatten())
        .map(DirEntry::into_path)
        .filter(|path| path.extension().is_some_and(|ending| ending == "rs"))
}

fn module_of(file: &Path) -> String {
    let named = match file.parent() {
        Some(folder) if file.ends_with("mod.rs") => folder,
        _ => file,
    };
    named.file_stem().unwrap_or_default().display().to_string()
}

/// An `include_*!` and the module that it gives a `manifest` function.
struct Include {
    kind: Kind,
    folder: String,
    module: String,
}

/// The calls on one `FsRouter::builder`: each method's name and its first argument.
type Builder = HashMap<String, Argument>;

enum Argument {
    Text(String),
    Constant(String),
    /// `api::manifest(…)`, by its module.
    Manifest(String),
    Computed,
}

struct Finder {
    scope: Scope,
    module: String,
    includes: Vec<Include>,
    constants: HashMap<String, String>,
    builders: Vec<Builder>,
    /// The builder that each variable holds, by index.
    variables: HashMap<String, usize>,
}

impl Finder {
    fn new(scope: Scope) -> Self {
        Self {
            scope,
            module: String::new(),
            includes: Vec::new(),
            constants: HashMap::new(),
            builders: Vec::new(),
            variables: HashMap::new(),
        }
    }

    /// Records a chain of calls that starts at a builder, and says which builder that is.
    fn chain(&mut self, expression: &Expr) -> Option<usize> {
        let (index, method, arguments) = match expression {
            Expr::Path(variable) => {
                let name = variable.path.get_ident()?.to_string();
                return self.variables.get(&name).copied();
            }
            Expr::MethodCall(call) => (
                self.chain(&call.receiver)?,
                call.method.to_string(),
                &call.args,
            ),
            Expr::Call(call) if owner_of(&call.func, "builder")? == "FsRouter" => {
                self.builders.push(Builder::new());
                (self.builders.len() - 1, "builder".to_owned(), &call.args)
            }
            _ => return None,
        };
        let first = arguments.first().map_or(Argument::Computed, argument);
        self.builders[index].insert(method, first);
        Some(index)
    }

    fn mounts(&self) -> Vec<Mount> {
        let mut mounts = Vec::<Mount>::new();
        for include in &self.includes {
            if !mounts.iter().any(|seen| seen.folder == include.folder) {
                mounts.push(Mount {
                    kind: include.kind,
                    folder: include.folder.clone(),
                    prefix: self.prefix(include),
                });
            }
        }
        mounts
    }

    fn prefix(&self, include: &Include) -> Option<String> {
        let (adds_tree, sets_prefix, default) = match include.kind {
            Kind::Routes => ("builder", "prefix", "/api"),
            Kind::Pages => ("pages", "pages_prefix", "/"),
        };
        let given = |builder: &&Builder| builder.contains_key(adds_tree);
        let names_it = |builder: &&Builder| matches!(builder.get(adds_tree), Some(Argument::Manifest(module)) if *module == include.module);
        let builder =
            (self.builders.iter().find(names_it)).or_else(|| self.builders.iter().find(given))?;
        match builder.get(sets_prefix) {
            None => Some(default.to_owned()),
            Some(Argument::Text(text)) => Some(normal_prefix(text)),
            Some(Argument::Constant(name)) => Some(normal_prefix(self.constants.get(name)?)),
            Some(Argument::Manifest(_) | Argument::Computed) => None,
        }
    }
}

impl Visit<'_> for Finder {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        let is_for_tests = module.attrs.iter().any(|attribute| {
            let list = attribute.meta.require_list();
            list.is_ok_and(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
        });
        if self.scope == Scope::Everything || !is_for_tests {
            let outer = std::mem::replace(&mut self.module, module.ident.to_string());
            visit::visit_item_mod(self, module);
            self.module = outer;
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let kind = match call.path.segments.last() {
            Some(name) if name.ident == "include_routes" => Kind::Routes,
            Some(name) if name.ident == "include_pages" => Kind::Pages,
            _ => return,
        };
        let first = call.tokens.clone().into_iter().take(1).collect();
        if let Ok(folder) = syn::parse2::<LitStr>(first) {
            self.includes.push(Include {
                kind,
                folder: folder.value(),
                module: self.module.clone(),
            });
        }
    }

    fn visit_item_const(&mut self, constant: &syn::ItemConst) {
        if let Argument::Text(text) = argument(&constant.expr) {
            self.constants.insert(constant.ident.to_string(), text);
        }
    }

    fn visit_local(&mut self, local: &syn::Local) {
        match (&local.pat, &local.init) {
            (Pat::Ident(variable), Some(value)) if let Some(index) = self.chain(&value.expr) => {
                self.variables.insert(variable.ident.to_string(), index);
            }
            _ => visit::visit_local(self, local),
        }
    }

    fn visit_expr(&mut self, expression: &Expr) {
        if self.chain(expression).is_none() {
            visit::visit_expr(self, expression);
        }
    }
}

fn argument(expression: &Expr) -> Argument {
    let known = match expression {
        Expr::Lit(ExprLit {
            lit: Lit::Str(text),
            ..
        }) => Some(Argument::Text(text.value())),
        Expr::Path(name) => {
            (name.path.segments.last()).map(|last| Argument::Constant(last.ident.to_string()))
        }
        Expr::Call(call) => owner_of(&call.func, "manifest").map(Argument::Manifest),
        _ => None,
    };
    known.unwrap_or(Argument::Computed)
}

/// The `owner` in a path that ends in `owner::function`.
fn owner_of(path: &Expr, function: &str) -> Option<String> {
    let Expr::Path(path) = path else { return None };
    let mut backwards = path.path.segments.iter().rev();
    let (last, owner) = (backwards.next()?, backwards.next()?);
    (last.ident == function).then(|| owner.ident.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prefixes(body: &str) -> Vec<Option<String>> {
        let source = format!(
            r#"const V3: &str = "/v3";
            mod one {{ fs_router::include_routes!("src/one", state = crate::Shop); }}
            mod two {{ fs_router::include_routes!("src/two"); }}
            fn main() {{ {body} }}
            #[cfg(test)]
            mod tests {{ mod three {{ fs_router::include_routes!("src/three"); }} }}"#
        );
        let mut finder = Finder::new(Scope::App);
        finder.visit_file(&syn::parse_file(&source).unwrap());
        finder
            .mounts()
            .into_iter()
            .map(|mount| mount.prefix)
            .collect()
    }

    #[test]
    fn each_tree_gets_the_prefix_of_its_own_builder() {
        let one = "FsRouter::builder(one::manifest(shop))";
        for (code, expected) in [
            (format!("{one}.build()?;"), Some("/api")),
            (
                format!(r#"{one}.title("x").prefix("v1/").build()?.serve(at).await?;"#),
                Some("/v1"),
            ),
            (
                format!(r#"let b = {one}; let b = b.prefix(""); b.build();"#),
                Some("/"),
            ),
            (format!("{one}.prefix(V3);"), Some("/v3")),
            (
                format!(r#"{one}.with(store.prefix("k")); other.prefix("x");"#),
                Some("/api"),
            ),
            (format!("{one}.prefix(&config.prefix);"), None),
        ] {
            let two = r#"app.nest(FsRouter::builder(two::manifest()).prefix("/two").build()?);"#;
            let found = prefixes(&format!("{two} {code}"));
            assert_eq!(
                found,
                [expected.map(Into::into), Some("/two".into())],
                "{code}"
            );
        }
    }
}
