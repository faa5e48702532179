//! What a type takes at its top, for the extractors that have to sort their input before it is read.

use serde::de::DeserializeOwned;

use super::parse::brackets;
use super::rules::Rules;
use super::rules::node::{Id, Ids, Nodes};
use super::rules::types::Types;
use super::to_serde::names::{self, Names};

/// How path parameters fill a type.
#[derive(Debug, Clone, Copy)]
pub enum Shape {
    /// By name.
    Object,
    /// This many, in order.
    Tuple(usize),
    /// It takes one.
    Single,
}

impl Rules {
    /// How values that have names and an order fill the type.
    pub fn shape(&self) -> Shape {
        match self
            .nodes
            .of(&self.top)
            .find(|node| !node.prefix.is_empty())
        {
            Some(tuple) => Shape::Tuple(tuple.prefix.len()),
            None if self.nodes[Nodes::ROOT].reach.types.names(Types::OBJECT) => Shape::Object,
            None => Shape::Single,
        }
    }

    /// Whether the path parameter at this position, or of this name, is a list. `None` if the type
    /// has no place for it.
    pub fn takes_list(&self, position: usize, name: Option<&str>) -> Option<bool> {
        let ids = match self.shape() {
            Shape::Object => self.places(&self.top, name?),
            Shape::Tuple(_) => self.nodes.item(&self.top, position),
            Shape::Single => Ids::from_slice(&[Nodes::ROOT]),
        };
        (!ids.is_empty()).then(|| {
            self.nodes
                .of(&ids)
                .any(|node| node.reach.types.names(Types::LIST))
        })
    }

    /// `None` unless `T`, whose rules these are, is a struct or a map.
    pub fn fields<T: DeserializeOwned>(&self) -> Option<Fields<'_>> {
        matches!(self.shape(), Shape::Object).then(|| Fields {
            rules: self,
            names: self.names::<T>(),
        })
    }

    /// Every name that `T` reads, aliases included, if it is a struct with nothing flattened.
    #[inline]
    pub fn names<T: DeserializeOwned>(&self) -> Option<Names> {
        *self.names.get_or_init(names::of::<T>)
    }

    /// The fields that the schema names at its top.
    pub fn field_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.nodes
            .of(&self.top)
            .flat_map(|node| &node.fields)
            .map(|(name, _)| &**name)
    }

    /// The nodes that a member of this name has in one variant or another.
    fn places(&self, ids: &[Id], name: &str) -> Ids {
        let named: Ids = self
            .nodes
            .of(ids)
            .filter_map(|node| node.field(name))
            .collect();
        if named.is_empty() {
            self.entries(ids)
        } else {
            named
        }
    }

    /// The nodes of a map's values.
    fn entries(&self, ids: &[Id]) -> Ids {
        let entries = self.nodes.of(ids).flat_map(|node| {
            let patterned = node.patterned.iter().map(|(_, id)| *id);
            patterned.chain(node.additional).chain(node.unevaluated)
        });
        entries
            .filter(|id| self.nodes[*id].types != Types::NONE)
            .collect()
    }
}

/// The top of a type that is read from names and values.
#[derive(Debug, Clone, Copy)]
pub struct Fields<'r> {
    pub(super) rules: &'r Rules,
    /// All that serde reads, where it shows that.
    names: Option<Names>,
}

/// What a part of a multipart body is to be kept as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expected {
    /// On disk.
    File,
    /// In memory.
    Text,
    /// It may be an alias of a field for either.
    Either,
    /// No field takes it.
    Nothing,
}

impl<'r> Fields<'r> {
    /// The names of the fields, and the aliases that serde shows.
    pub fn names(self) -> impl Iterator<Item = &'r str> + Clone {
        self.rules
            .field_names()
            .chain(self.names.into_iter().flatten().copied())
    }

    /// Whether it takes names of any kind.
    pub fn is_map(self) -> bool {
        !self.rules.entries(&self.rules.top).is_empty()
    }

    /// Whether the type may read a name that is not among [`names`](Self::names), and refuses none.
    pub fn may_hide_aliases(self) -> bool {
        let Rules { nodes, top, .. } = self.rules;
        let is_open = |id: Option<Id>| id.is_none_or(|id| nodes[id].types != Types::NONE);
        self.names.is_none()
            && nodes
                .of(top)
                .all(|node| is_open(node.additional) && is_open(node.unevaluated))
    }

    /// Whether the brackets in a name are part of it: a field has that name, or a map of plain
    /// values takes it as a key.
    pub(super) fn is_literal(self, name: &str) -> bool {
        let Rules { nodes, top, .. } = self.rules;
        let base = brackets::split(name).map_or(name, |(base, _)| base);
        let entries = self.rules.entries(top);
        let is_nested = nodes
            .of(&entries)
            .any(|node| node.reach.types.names(Types::LIST | Types::OBJECT));
        self.names().any(|own| own == name)
            || !entries.is_empty() && !is_nested && !self.names().any(|own| own == base)
    }

    /// What the field that takes `name` wants.
    pub fn expected(self, name: &str) -> Expected {
        let Rules { nodes, top, .. } = self.rules;
        let (base, mut rest) = brackets::split(name)
            .filter(|_| !self.is_literal(name))
            .unwrap_or((name, ""));
        let items = |ids: &[Id]| -> Ids {
            nodes
                .of(ids)
                .flat_map(|node| node.prefix.iter().copied().chain(node.items))
                .collect()
        };
        let mut ids = nodes.possible(&self.rules.places(top, base));
        if ids.is_empty() && self.names.is_some_and(|names| !names.contains(&base)) {
            return Expected::Nothing;
        }
        while let Some((step, after)) = brackets::step(rest).filter(|_| !ids.is_empty()) {
            let inner = Some(self.rules.places(&ids, step)).filter(|own| !own.is_empty());
            (ids, rest) = (nodes.possible(&inner.unwrap_or_else(|| items(&ids))), after);
        }
        let takes_file = |ids: &[Id]| nodes.of(ids).any(|node| node.reach.is_file);
        if takes_file(&ids) || takes_file(&items(&ids)) {
            Expected::File
        } else if !ids.is_empty() {
            Expected::Text
        } else if (0..nodes.len()).any(|id| nodes[id].reach.is_file) {
            Expected::Either
        } else {
            Expected::Text
        }
    }
}
