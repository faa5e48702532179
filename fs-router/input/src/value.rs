//! Input as a tree: what the client sent, and what serde is given for it.

use std::borrow::Cow;

use serde_json::Value as Json;

use crate::number::{Decimal, is_plain_integer};
use crate::rules::types::Types;

/// The way from the root to a value: the position of a member or an item at each level.
pub(super) type Route = Vec<usize>;

/// Tells apart the kinds of object in a type: two objects of one scope fill the same struct.
pub(super) type Scope = (usize, usize);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value<'a> {
    Null,
    Bool(bool),
    /// In JSON's spelling. The digits are kept, as a float may not hold them all.
    Number(Cow<'a, str>),
    String(Cow<'a, str>),
    List(List<'a>),
    Object(Object<'a>),
    /// From a URL, a header or a form. Its type is whatever the schema expects.
    Text(Cow<'a, str>),
    /// The texts and files that were given under one name.
    Repeated(Box<[Value<'a>]>),
    /// An uploaded file, by its position among them.
    File(usize),
    /// What could not be read, and why. It is an error only if a field takes it.
    Flaw(Cow<'a, str>),
    Probe(Box<Probe<'a>>),
    /// Stands for this many items of a list, in a tree that is only searched for errors.
    LeftOut(usize),
}

/// A value that no client can send, with which [asking serde](super::ask_serde) questions serde.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Probe<'a> {
    /// No type accepts it, so an error shows that it was read.
    Tripwire,
    /// A variant's name. The trace shows which variant it stands for.
    Name(String),
    /// An enum's variant without content, under a key of any kind.
    Variant(Value<'a>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct List<'a> {
    pub(super) items: Box<[Value<'a>]>,
    /// How many items the type cannot do without.
    pub(super) needed: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Object<'a> {
    pub(super) members: Box<[Member<'a>]>,
    /// Whether it was sent as pairs, which have no spelling for an empty list.
    pub(super) is_text: bool,
    /// How many members the type cannot do without.
    pub(super) needed: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Member<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) value: Value<'a>,
    pub(super) role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Optional,
    Required,
    /// Its name chooses an enum's variant.
    Variant,
    /// The schema does not name it. serde gets a tripwire in its place, in case it is an alias.
    Stranger,
    /// Left blank. serde does not get it.
    Omitted,
    /// It breaks a rule.
    Broken,
}

impl Role {
    pub(super) fn is_needed(self) -> bool {
        matches!(self, Self::Required | Self::Variant)
    }
}

impl<'a> Member<'a> {
    pub(crate) fn new(name: impl Into<Cow<'a, str>>, value: Value<'a>) -> Self {
        let (name, role) = (name.into(), Role::Optional);
        Self { name, value, role }
    }
}

impl<'a> Object<'a> {
    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.members.iter().position(|member| member.name == name)
    }
}

impl<'a> Value<'a> {
    pub(crate) fn list(items: impl IntoIterator<Item = Self>) -> Self {
        let items = items.into_iter().collect();
        Self::List(List { items, needed: 0 })
    }

    pub(super) fn object(members: impl IntoIterator<Item = Member<'a>>, is_text: bool) -> Self {
        let members: Box<[_]> = members.into_iter().collect();
        let needed = members.iter().filter(|own| own.role.is_needed()).count() as u32;
        Self::Object(Object {
            members,
            is_text,
            needed,
        })
    }

    pub(super) fn probe(probe: Probe<'a>) -> Self {
        Self::Probe(Box::new(probe))
    }

    pub(super) fn tripwire() -> Self {
        Self::probe(Probe::Tripwire)
    }

    /// For a checked tree, in which nothing else is left that serde reads.
    pub(super) fn into_owned(self) -> Value<'static> {
        let owned = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
        match self {
            Self::Bool(value) => Value::Bool(value),
            Self::Number(digits) => Value::Number(owned(digits)),
            Self::String(text) | Self::Text(text) => Value::String(owned(text)),
            Self::File(position) => Value::File(position),
            Self::List(List { items, .. }) | Self::Repeated(items) => {
                Value::list(items.into_iter().map(Self::into_owned))
            }
            Self::Object(object) => {
                let members = object
                    .members
                    .into_iter()
                    .map(|Member { name, value, role }| Member {
                        name: owned(name),
                        value: value.into_owned(),
                        role,
                    });
                Value::object(members, false)
            }
            Self::Null | Self::Flaw(_) | Self::Probe(_) | Self::LeftOut(_) => Value::Null,
        }
    }

    /// How many items of a list it stands for.
    pub(super) fn span(&self) -> usize {
        match self {
            Self::LeftOut(count) => *count,
            _ => 1,
        }
    }

    pub(super) fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) | Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Whether it is a form's field that was left empty.
    pub(super) fn is_blank(&self) -> bool {
        match self {
            Self::Text(text) => text.is_empty(),
            Self::Repeated(values) => values.iter().all(Self::is_blank),
            _ => false,
        }
    }

    pub(super) fn is_container(&self) -> bool {
        matches!(self, Self::List(_) | Self::Object(_))
    }

    pub(super) fn child(&self, position: usize) -> Option<&Self> {
        match self {
            Self::List(list) => list.items.get(position),
            Self::Object(object) => Some(&object.members.get(position)?.value),
            _ => None,
        }
    }

    pub(super) fn at(&self, route: &[usize]) -> Option<&Self> {
        route
            .iter()
            .try_fold(self, |value, step| value.child(*step))
    }

    /// A measure of the work that it takes to read the value once.
    pub(super) fn size(&self) -> usize {
        let of_text = |text: &str| text.len() / 64;
        1 + match self {
            Self::List(List { items, .. }) | Self::Repeated(items) => {
                items.iter().map(Self::size).sum()
            }
            Self::Object(object) => {
                let size = |member: &Member<'_>| of_text(&member.name) + member.value.size();
                object.members.iter().map(size).sum()
            }
            Self::Number(text) | Self::String(text) => of_text(text),
            // It may turn out to be a list, or JSON.
            Self::Text(text) => text.len() / 2,
            _ => 0,
        }
    }

    /// The value as `jsonschema` takes it.
    pub(super) fn to_json(&self) -> Json {
        match self {
            Self::Null | Self::Flaw(_) | Self::Probe(_) | Self::LeftOut(_) => Json::Null,
            Self::Bool(value) => Json::Bool(*value),
            Self::Number(digits) => digits.parse().map_or(Json::Null, Json::Number),
            Self::String(text) | Self::Text(text) => Json::from(&**text),
            Self::File(position) => position.to_string().into(),
            Self::List(List { items, .. }) | Self::Repeated(items) => {
                items.iter().map(Self::to_json).collect()
            }
            Self::Object(object) => {
                let given = object
                    .members
                    .iter()
                    .filter(|own| own.role != Role::Omitted);
                given.map(|own| (&*own.name, own.value.to_json())).collect()
            }
        }
    }

    /// Its JSON type. Text has yet to get one, and so has any.
    pub(super) fn types(&self) -> Types {
        match self {
            Self::Null => Types::NULL,
            Self::Bool(_) => Types::BOOLEAN,
            Self::Number(json) if is_plain_integer(json) || Decimal::parse(json).is_whole() => {
                Types::INTEGER
            }
            Self::Number(_) => Types::FRACTION,
            Self::String(_) | Self::File(_) => Types::STRING,
            Self::List(_) => Types::LIST,
            Self::Object(_) => Types::OBJECT,
            _ => Types::ANY,
        }
    }
}
