//! One version of an API, made of its changes and the version before it.

use std::any::TypeId;
use std::sync::Arc;

use http::Method;

use super::Manifest;
use crate::Deprecation;
use crate::matcher::{
    PlacedMiddleware, Segment, Trie, all_below, inherited_middleware, is_above, parse_pattern,
    pattern, precedence, takes_over,
};
use crate::resolved::{Entry, MiddlewareGroup, Role, Scope};

/// A group of middleware, and the folder that it stands in.
pub(crate) struct Placed {
    pub(crate) group: Arc<MiddlewareGroup>,
    /// Its middleware is that in front of the group.
    pub(crate) scope: Scope,
    /// How many trees are newer than its own.
    age: usize,
}

impl Placed {
    pub(super) fn new(group: &Arc<MiddlewareGroup>, scope: &Scope) -> Self {
        Self {
            group: Arc::clone(group),
            scope: scope.clone(),
            age: 0,
        }
    }

    /// Middleware that asks for a parameter by its own folder's name would get none, or another.
    fn misnaming(&self, inherited: &Entry) -> Option<String> {
        let (folder, url) = (&self.scope.segments, &inherited.scope.segments);
        (is_above(self.folder(), inherited.scope.folder()) && !url.starts_with(folder)).then(|| {
            format!(
                "{} is at {}, and covers the inherited {} of {}: give the parameters the same names",
                self.group.origin.source,
                pattern(folder),
                pattern(url),
                inherited.source
            )
        })
    }
}

impl PlacedMiddleware for Placed {
    fn folder(&self) -> (&[Segment], &[String]) {
        self.scope.folder()
    }

    fn age(&self) -> usize {
        self.age
    }

    fn repeats(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|placed| &placed.group.origin);
        ours.function
            .is_some_and(|function| theirs.function == Some(function))
            && ours.methods.include(&theirs.methods)
            && ours.is_innermost == theirs.is_innermost
    }
}

impl Manifest {
    /// Adds the routes of `older` that this tree does not define, each with its middleware and
    /// its docs.
    ///
    /// ```
    /// # use fs_router::FsRouter;
    /// # mod v1 { pub fn manifest() -> fs_router::Manifest { Default::default() } }
    /// # use v1 as v2;
    /// let router = FsRouter::builder(v1::manifest())
    ///     .prefix("/v1")
    ///     .nest("/v2", v2::manifest().inherit(v1::manifest()))
    ///     .build()?;
    /// # Ok::<(), fs_router::BuildError>(())
    /// ```
    ///
    /// An inherited route also runs inside the middleware of this tree's folders above its URL.
    /// That of a `(group)` covers it if it is in a group of the same name. A function that both
    /// trees have, as through `pub use`, runs once, with this tree's state.
    ///
    /// Two things stay behind: an `operationId` that was set by hand, and a [`Deprecation`] in the
    /// root folder, which speaks of the older version even where this tree shares its function.
    ///
    /// If `older` has `[id]`, a folder with middleware in this tree has to be `[id]` too.
    /// `fs-router check` warns of a redefined route that has lost a guard, a check or its
    /// `Audience`. It cannot tell where one check replaces another.
    pub fn inherit(mut self, mut older: Self) -> Self {
        let shared = older.forget_deprecation_of_root(|_| true);
        self.forget_deprecation_of_root(|placed| {
            (placed.group.origin.function).is_some_and(|function| shared.contains(&function))
        });
        let mut by_url = Trie::<Vec<usize>>::default();
        for (index, entry) in self.entries.iter().enumerate() {
            let slot = by_url.slot(&entry.scope.segments);
            slot.get_or_insert_default().push(index);
        }
        for mut entry in older.entries {
            let at_url = by_url.slot(&entry.scope.segments).get_or_insert_default();
            let mut is_taken = false;
            for &index in &*at_url {
                let newer = &mut self.entries[index];
                if replaces(newer, &entry) {
                    newer.replaced.push(entry.clone());
                    is_taken |= takes_over(newer.method.as_ref(), entry.method.as_ref());
                }
            }
            if !is_taken {
                let misnamed =
                    (self.middleware.iter()).filter_map(|placed| placed.misnaming(&entry));
                self.mistakes.extend(misnamed);
                entry.scope.middleware = self.middleware_around(&entry.scope, &older.middleware);
                entry.operation.id = None;
                #[cfg(feature = "mcp")]
                {
                    entry.operation.inheritances += 1;
                }
                self.entries.push(entry);
            }
        }

        let oldest = self.middleware.iter().map(|placed| placed.age).max();
        for mut placed in older.middleware {
            placed.age += oldest.map_or(0, |age| age + 1);
            self.middleware.push(placed);
        }
        self.mistakes.extend(older.mistakes);
        self
    }

    /// Drops a handler, so that a newer tree neither answers nor documents it. `url` is counted from
    /// the tree's root, and its parameters can have any names.
    ///
    /// ```
    /// # use fs_router::prelude::*;
    /// # use fs_router::{Folder, Manifest, Route};
    /// # let label = Folder::new().route(Route::new(Method::DELETE, async || ()));
    /// # let (v1, v2) = (Manifest::new(Folder::new().folder("labels/[id]", label)), Manifest::default());
    /// let v2 = v2.inherit(v1.without(Method::DELETE, "/labels/{id}"));
    /// # FsRouter::builder(v2).build().unwrap();
    /// ```
    ///
    /// An `any` handler or a service goes as a whole, if the method has no handler of its own. Where
    /// nothing answers it, the router does not build.
    pub fn without(mut self, method: Method, url: &str) -> Self {
        let position = parse_pattern(url).and_then(|url| {
            let written_for = |method: Option<&Method>| {
                self.entries.iter().position(|entry| {
                    let is_at =
                        |url: &[Segment]| precedence(&entry.scope.segments) == precedence(url);
                    entry.method.as_ref() == method
                        && (is_at(&url) || (entry.role == Role::Service && is_at(&all_below(&url))))
                })
            };
            let position = written_for(Some(&method)).or_else(|| written_for(None));
            position.ok_or("the tree has no such route: give its URL without the prefix".into())
        });
        match position {
            Ok(position) => drop(self.entries.remove(position)),
            Err(mistake) => (self.mistakes).push(format!("without({method}, {url:?}): {mistake}")),
        }
        self
    }

    /// The middleware of an inherited route, whose own is among `older`.
    fn middleware_around(&self, route: &Scope, older: &[Placed]) -> Vec<Arc<MiddlewareGroup>> {
        let placed = |group: &Arc<_>| older.iter().find(|placed| placed.group.is(group));
        let inner = Vec::from_iter(route.middleware.iter().filter_map(placed));
        let all = inherited_middleware(&self.middleware, route.folder(), inner);
        Vec::from_iter(all.iter().map(|placed| Arc::clone(&placed.group)))
    }

    /// Gives the functions that it has looked at.
    fn forget_deprecation_of_root(&mut self, is_meant: impl Fn(&Placed) -> bool) -> Vec<TypeId> {
        let is_at_root = |placed: &&mut Placed| placed.scope.is_root() && is_meant(placed);
        let mut functions = Vec::new();
        for placed in self.middleware.iter_mut().filter(is_at_root) {
            functions.extend(placed.group.origin.function);
            let members = &mut Arc::make_mut(&mut placed.group).members;
            members.retain(|member| member.label::<Deprecation>().is_none());
            let groups = (self.entries.iter_mut()).flat_map(|entry| &mut entry.scope.middleware);
            for group in groups.filter(|group| group.is(&placed.group)) {
                *group = Arc::clone(&placed.group);
            }
        }
        functions
    }
}

/// Whether `newer` takes any request of `older`, which has the same URL.
fn replaces(newer: &Entry, older: &Entry) -> bool {
    let [new, old] = [newer, older].map(|entry| entry.method.as_ref());
    (newer.role == Role::NotFound) == (older.role == Role::NotFound)
        && (new == old || new.is_none() || old.is_none())
}
