//! A folder tree as the scanner found it.

use std::path::{Path, PathBuf};

use crate::method::Method;
use crate::mistake::Mistake;
use crate::operations::{self, Operation};
use crate::segment::Segment;
use crate::{check, emit, scan};

/// What a tree holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Route and middleware files. Other files are ignored.
    Routes,
    /// The same, and other files are served.
    Pages,
}

/// A scanned and checked tree.
#[derive(Debug)]
pub struct Tree {
    pub(crate) path: PathBuf,
    pub(crate) root: Folder,
    mistakes: Vec<Mistake>,
}

impl Tree {
    /// Scans `folder`, which is relative to `package`, and checks what it finds.
    pub fn read(package: &Path, folder: &str, kind: Kind) -> Self {
        let path = package.join(folder);
        let mut mistakes = Vec::new();
        let root = scan::scan(&path, folder, kind, &mut mistakes);
        check::check(&root, &mut mistakes);
        mistakes.sort();
        mistakes.dedup();
        Self {
            path,
            root,
            mistakes,
        }
    }

    /// Everything that is wrong with the tree, by file and line.
    pub fn mistakes(&self) -> &[Mistake] {
        &self.mistakes
    }

    /// Every handler and page, in folder order.
    pub fn operations(&self) -> Vec<Operation> {
        operations::list(&self.root)
    }

    /// The route and middleware files. Helpers hang from their `mod` lines.
    pub fn rust_files(&self) -> Vec<&Path> {
        let mut files = Vec::new();
        let mut folders = vec![&self.root];
        while let Some(folder) = folders.pop() {
            files.extend(folder.sources.iter().map(|source| source.path.as_path()));
            folders.extend(&folder.children);
        }
        files
    }

    /// The Rust source that builds the tree's manifest.
    pub fn source(&self) -> String {
        emit::emit(self)
    }
}

#[derive(Debug)]
pub(crate) struct Folder {
    /// The path as messages show it: from the package, with forward slashes.
    pub place: String,
    pub segment: Segment,
    /// Middleware files first, each kind in the order in which it runs.
    pub sources: Vec<Source>,
    pub files: Vec<ServedFile>,
    pub children: Vec<Folder>,
}

impl Folder {
    pub fn is_empty(&self) -> bool {
        self.sources.is_empty() && self.files.is_empty() && self.children.is_empty()
    }
}

/// A route file or a middleware file.
#[derive(Debug)]
pub(crate) struct Source {
    pub place: String,
    pub path: PathBuf,
    pub name: SourceName,
    pub items: Vec<Item>,
}

/// `route.rs`, `route.post.rs`, `middleware.rs` or `middleware.post.rs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SourceName {
    Middleware(Option<Method>),
    Route(Option<Method>),
}

/// A public function that the convention gives a meaning to.
#[derive(Debug)]
pub(crate) struct Item {
    pub role: Role,
    pub line: usize,
    /// The predicate of each `#[cfg]` that the item is behind.
    pub conditions: Vec<String>,
    pub docs: String,
    pub deprecated: bool,
    /// Taken for granted of a function that `pub use` brings in.
    pub returns_future: bool,
    /// Unknown for a function that `pub use` brings in.
    pub arity: Option<usize>,
}

/// Ordered as middleware runs: the file's before a method's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Middleware(Option<Method>),
    Handler(Method),
    OpenApi(Method),
}

impl Role {
    pub fn all() -> impl Iterator<Item = Self> {
        let of_method = |m| {
            [
                Self::Handler(m),
                Self::Middleware(Some(m)),
                Self::OpenApi(m),
            ]
        };
        let methods = Method::ALL.into_iter().flat_map(of_method);
        methods.chain([Self::Middleware(None)])
    }

    pub fn function(self) -> String {
        match self {
            Self::Middleware(None) => "middleware".into(),
            Self::Middleware(Some(method)) => format!("{}_middleware", method.name()),
            Self::Handler(method) => method.name().into(),
            Self::OpenApi(method) => format!("{}_openapi", method.name()),
        }
    }
}

/// A page or an asset.
#[derive(Debug)]
pub(crate) struct ServedFile {
    pub place: String,
    /// The path from the root of the tree.
    pub relative: String,
    pub role: FileRole,
}

#[derive(Debug)]
pub(crate) enum FileRole {
    /// `index.html`
    Index,
    /// `404.html`, at the root.
    NotFound,
    /// `about.html` or `[slug].html`
    Page(Segment),
    /// Served under its own name, brackets and all.
    Asset(Segment),
}
