//! A type's schema, compiled once.

use std::any::TypeId;
use std::cell::RefCell;
use std::sync::{LazyLock, Mutex, PoisonError};

use foldhash::HashMap;
use jsonschema::json::JsonText;
use jsonschema::{Draft, Validator};
use onion::Refusal;
use schemars::{JsonSchema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::explain::Explainer;
use super::plain::Plain;
use super::probe::{self, Ask};
use super::schema::{Definitions, edit_all};
use super::shape::{Fields, Shape};
use super::{Findings, aliases, message, syntax};
use crate::describe::SchemaOf;

pub(crate) struct Rules {
    validator: Validator<JsonText>,
    shape: Shape,
    plain: Option<Plain>,
    explainer: Explainer,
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
    pub(crate) fn of<T: DeserializeOwned + JsonSchema + 'static>() -> Result<&'static Self, Refusal>
    {
        Self::compiled(SchemaOf::new::<T>(), probe::ask::<T>).map_err(|mistake| {
            Refusal::internal(format!("{} {mistake}", std::any::type_name::<T>()))
        })
    }

    pub(super) fn compiled(schema: SchemaOf, ask: Ask) -> Result<&'static Self, &'static str> {
        let shared = || {
            let mut everyones = EVERYONES.lock().unwrap_or_else(PoisonError::into_inner);
            let compile = || &*Box::leak(Box::new(Self::compile(schema, ask)));
            *everyones.entry(schema.id).or_insert_with(compile)
        };
        let compiled = OWN.with_borrow_mut(|own| *own.entry(schema.id).or_insert_with(shared));
        compiled.as_ref().map_err(String::as_str)
    }

    fn compile(schema: SchemaOf, ask: Ask) -> Result<Self, String> {
        let mut generator = SchemaGenerator::default();
        let mut root = (schema.generate)(&mut generator).to_value();
        let mut definitions = generator.take_definitions(false);
        for schema in definitions.values_mut().chain([&mut root]) {
            edit_all(schema, &mut bound_by_format);
        }
        let shape = Shape::new(&root, Definitions(&definitions));
        let plain = Plain::new(&root, Definitions(&definitions));
        aliases::add(ask, &mut root, &mut definitions);
        Ok(Self {
            validator: validator(&root, &definitions)
                .map_err(|error| format!("has a schema that cannot be enforced: {error}"))?,
            plain,
            shape,
            explainer: Explainer::new(root, definitions),
        })
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The short way, for a type that has one.
    pub(crate) fn plain(&self) -> Option<&Plain> {
        self.plain.as_ref()
    }

    /// The fields of a type that is read from names and values.
    pub(crate) fn fields(&self) -> Result<&Fields, Refusal> {
        let fields = self.shape.fields();
        fields.map_err(|mistake| Refusal::internal(format!("the extractor's type {mistake}")))
    }

    /// Checks `json` and reads it. `findings` may already hold what was wrong on the way to JSON.
    #[inline]
    pub(crate) fn parse<T: DeserializeOwned>(
        &self,
        json: &str,
        mut findings: Findings,
    ) -> Result<T, Findings> {
        if self.check(json, &mut findings) {
            match serde_json::from_str(json) {
                Ok(value) => return Ok(value),
                Err(error) => explain_serde::<T>(json, &error, &mut findings),
            }
        }
        Err(findings)
    }

    fn check(&self, json: &str, findings: &mut Findings) -> bool {
        let depth = findings.limits().json_depth;
        match syntax::parse(json, depth) {
            Ok(document) if self.validator.is_valid(document.root()) => {}
            Ok(document) => {
                self.explainer.explain(document.root(), findings);
                if findings.is_empty()
                    && let Err(error) = self.validator.validate(document.root())
                {
                    let message = error.masked_with("the value").to_string();
                    findings.add(error.instance_path().as_str(), message::cut(&message));
                }
            }
            Err(message) => findings.add("", message),
        }
        findings.is_empty()
    }
}

/// For what a schema cannot say: a field given twice, a `Deserialize` with rules of its own.
#[cold]
fn explain_serde<T: DeserializeOwned>(
    json: &str,
    error: &serde_json::Error,
    findings: &mut Findings,
) {
    use serde_path_to_error::Segment;

    let traced =
        serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(json));
    let mut path = String::new();
    for segment in traced.err().iter().flat_map(|error| error.path()) {
        match segment {
            Segment::Seq { index } => path += &format!("/{index}"),
            Segment::Map { key } | Segment::Enum { variant: key } => {
                path += &message::pointer(key);
            }
            Segment::Unknown => break,
        }
    }
    findings.add(&path, message::from_serde(error));
}

pub(super) fn validator(
    schema: &Value,
    definitions: &Map<String, Value>,
) -> Result<Validator<JsonText>, jsonschema::ValidationError<'static>> {
    let mut whole = match schema {
        Value::Object(_) => schema.clone(),
        _ => json!({ "allOf": [schema] }),
    };
    whole["$defs"] = definitions.clone().into();
    jsonschema::options_for::<JsonText>()
        .with_draft(Draft::Draft202012)
        .should_validate_formats(true)
        .build(&whole)
}

/// Spells out the range that a numeric `format` stands for, which validators take as a mere note.
fn bound_by_format(schema: &mut Value) {
    let (minimum, maximum) = match schema["format"].as_str() {
        Some("int32") => (json!(i32::MIN), json!(i32::MAX)),
        Some("uint32") => (json!(0), json!(u32::MAX)),
        Some("int64") => (json!(i64::MIN), json!(i64::MAX)),
        Some("uint64") => (json!(0), json!(u64::MAX)),
        Some("int") => (json!(isize::MIN), json!(isize::MAX)),
        Some("uint") => (json!(0), json!(usize::MAX)),
        // Just above `f32::MAX`, so that the usual rounded spelling of it fits.
        Some("float") => (json!(-3.402_823_5e38), json!(3.402_823_5e38)),
        _ => return,
    };
    let value = |bound: &Value| bound.as_f64();
    if value(&schema["minimum"]).is_none_or(|own| Some(own) < value(&minimum)) {
        schema["minimum"] = minimum;
    }
    if value(&schema["maximum"]).is_none_or(|own| Some(own) > value(&maximum)) {
        schema["maximum"] = maximum;
    }
}
