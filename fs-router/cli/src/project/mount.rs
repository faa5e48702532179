//! One of an app's trees, and where the router puts it.

use std::path::Path;

use fs_router_codegen::__private::{Kind, Operation, Tree};
use fs_router_grammar::{Segment, parse_path};

/// A tree at one prefix.
#[derive(PartialEq)]
pub struct Mount {
    pub kind: Kind,
    /// From the package, as the macro spells it.
    pub folder: String,
    /// `None` where the app computes it.
    pub prefix: Option<String>,
    /// Whether the router has it as pages, which keep no other tree from a URL that they lack.
    pub is_pages: bool,
    /// Whether its router refuses a trailing slash.
    pub strict_slash: bool,
    /// Whether its router refuses to start with a handler that has no guard and is not `Public`.
    pub requires_guards: bool,
    /// The folders of the trees that it inherits from, newest first. `None` is one that the app
    /// computes.
    pub inherits: Vec<Option<String>>,
}

impl Mount {
    pub fn tree(&self, package: &Path) -> Tree {
        Tree::read(package, &self.folder, self.kind)
    }

    /// The prefix, which may hold parameters as folders do. An unknown or bad prefix is empty.
    pub fn prefix_segments(&self) -> Vec<Segment> {
        parse_path(self.prefix.as_deref().unwrap_or_default()).unwrap_or_default()
    }

    /// What `tree` answers, with whole URLs.
    pub fn operations(&self, tree: &Tree) -> Vec<Operation> {
        let (prefix, mut operations) = (self.prefix_segments(), tree.operations());
        for operation in &mut operations {
            operation.segments.splice(..0, prefix.iter().cloned());
        }
        operations
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// What the binaries and the library include.
    App,
    /// What tests, examples and benchmarks include too.
    Everything,
}
