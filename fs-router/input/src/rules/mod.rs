//! Rules: a type's schema, compiled once.

pub(super) mod check;
mod compile;
pub(super) mod node;
pub(super) mod plan;
pub(super) mod subschema;
pub(super) mod types;
mod union;

use std::any::TypeId;
use std::cell::RefCell;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use schemars::{JsonSchema, Schema, SchemaGenerator};

use self::check::bound_by_format;
use self::node::{Ids, Nodes};
use self::plan::Plan;
use self::subschema::Subschema;
use super::schema::edit_all;

/// A type's schema, compiled.
pub struct Rules {
    pub(super) nodes: Nodes,
    /// The nodes that can bear on the input as a whole.
    pub(super) top: Ids,
    pub(super) plans: Vec<Plan>,
    /// The whole schema, where it has keywords that the nodes do not stand for.
    pub(super) subschema: Option<Subschema>,
    /// All that serde reads at the top, asked of the type when first needed.
    pub(super) names: OnceLock<Option<&'static [&'static str]>>,
}

type Generate = fn(&mut SchemaGenerator) -> Schema;

/// Leaked, which is bounded: a program has only so many types.
type Compiled = &'static Result<Rules, String>;

static EVERYONES: LazyLock<Mutex<HashMap<TypeId, Compiled>>> = LazyLock::new(Mutex::default);

thread_local! {
    /// Spares each request the lock.
    static OWN: RefCell<HashMap<TypeId, Compiled>> = RefCell::default();
}

impl Rules {
    /// The rules of `T`, compiled at their first use. An error says what the schema has that cannot
    /// be enforced, in words that follow the type's name.
    #[inline]
    pub fn of<T: JsonSchema + 'static>() -> Result<&'static Self, &'static str> {
        Self::of_erased(TypeId::of::<T>(), SchemaGenerator::subschema_for::<T>)
    }

    /// The same, given the type's id and its `subschema_for`.
    #[inline]
    pub fn of_erased(id: TypeId, generate: Generate) -> Result<&'static Self, &'static str> {
        let known = OWN.with_borrow(|own| own.get(&id).copied());
        let compiled = known.unwrap_or_else(|| Self::shared(id, generate));
        compiled.as_ref().map_err(String::as_str)
    }

    /// For a type that this thread meets for the first time.
    #[cold]
    fn shared(id: TypeId, generate: Generate) -> Compiled {
        let mut everyones = EVERYONES.lock().unwrap_or_else(PoisonError::into_inner);
        let compile = || &*Box::leak(Box::new(Self::compile(generate)));
        let compiled = *everyones.entry(id).or_insert_with(compile);
        OWN.with_borrow_mut(|own| own.insert(id, compiled));
        compiled
    }

    fn compile(generate: Generate) -> Result<Self, String> {
        let mut generator = SchemaGenerator::default();
        let mut root = generate(&mut generator).to_value();
        let mut definitions = generator.take_definitions(false);
        for schema in definitions.values_mut().chain([&mut root]) {
            edit_all(schema, &mut bound_by_format);
        }
        // `jsonschema` also finds what is wrong with a schema itself.
        let whole = || Subschema::new(&root, &definitions);
        let checked = cfg!(feature = "jsonschema").then(whole).transpose()?;
        let compile::Compiled { nodes, is_complete } = compile::compile(&root, &definitions)?;
        Ok(Self {
            top: nodes.possible(&[Nodes::ROOT]),
            plans: plan::plans(is_complete.then_some(&nodes)),
            subschema: (!is_complete)
                .then(|| checked.map_or_else(whole, Ok))
                .transpose()?,
            names: OnceLock::new(),
            nodes,
        })
    }
}

impl std::fmt::Debug for Rules {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rules").finish_non_exhaustive()
    }
}
