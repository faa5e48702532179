//! Rules: a type's schema, compiled once.

pub(super) mod check;
mod compile;
pub(super) mod form;
pub(super) mod plan;
pub(super) mod types;
mod union;

use std::any::TypeId;
use std::cell::RefCell;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use onion::Refusal;
use schemars::{JsonSchema, SchemaGenerator};

use self::check::{Judge, bound_by_format};
use self::form::{Forms, Ids};
use self::plan::Plan;
use super::schema::edit_all;
use crate::describe::SchemaOf;

pub(crate) struct Rules {
    pub(super) forms: Forms,
    /// The forms that can bear on the input as a whole.
    pub(super) top: Ids,
    pub(super) plans: Vec<Plan>,
    /// The whole schema, where it has keywords that the forms do not stand for.
    pub(super) judge: Option<Judge>,
    /// All that serde reads at the top, asked of the type when first needed.
    pub(super) names: OnceLock<Option<&'static [&'static str]>>,
}

/// Leaked, which is bounded: a program has only so many types.
type Compiled = &'static Result<Rules, String>;

static EVERYONES: LazyLock<Mutex<HashMap<TypeId, Compiled>>> = LazyLock::new(Mutex::default);

thread_local! {
    /// Spares each request the lock.
    static OWN: RefCell<HashMap<TypeId, Compiled>> = RefCell::default();
}

impl Rules {
    /// The rules of `T`. `build` has compiled them, unless the extractor is used elsewhere.
    #[inline]
    pub(crate) fn of<T: JsonSchema + 'static>() -> Result<&'static Self, Refusal> {
        Self::compiled(SchemaOf::new::<T>()).map_err(|mistake| {
            Refusal::internal(format!("{} {mistake}", std::any::type_name::<T>()))
        })
    }

    #[inline]
    pub(super) fn compiled(schema: SchemaOf) -> Result<&'static Self, &'static str> {
        let known = OWN.with_borrow(|own| own.get(&schema.id).copied());
        let compiled = known.unwrap_or_else(|| Self::shared(schema));
        compiled.as_ref().map_err(String::as_str)
    }

    /// For a type that this thread meets for the first time.
    #[cold]
    fn shared(schema: SchemaOf) -> Compiled {
        let mut everyones = EVERYONES.lock().unwrap_or_else(PoisonError::into_inner);
        let compile = || &*Box::leak(Box::new(Self::compile(schema)));
        let compiled = *everyones.entry(schema.id).or_insert_with(compile);
        OWN.with_borrow_mut(|own| own.insert(schema.id, compiled));
        compiled
    }

    fn compile(schema: SchemaOf) -> Result<Self, String> {
        let mut generator = SchemaGenerator::default();
        let mut root = (schema.generate)(&mut generator).to_value();
        let mut definitions = generator.take_definitions(false);
        for schema in definitions.values_mut().chain([&mut root]) {
            edit_all(schema, &mut bound_by_format);
        }
        // `jsonschema` also finds what is wrong with a schema itself.
        let judge = Judge::new(&root, &definitions)?;
        let compile::Compiled { forms, is_complete } = compile::compile(&root, &definitions)?;
        Ok(Self {
            top: forms.possible(&[Forms::ROOT]),
            plans: plan::plans(is_complete.then_some(&forms)),
            judge: (!is_complete).then_some(judge),
            names: OnceLock::new(),
            forms,
        })
    }
}
