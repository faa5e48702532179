//! Why a value breaks its schema.
//!
//! `jsonschema` can list errors, but it finds all of them before it yields the first, and a 2 MiB
//! body can hold a million. It also reports a bad enum as "matches no variant". So this walks the
//! value once, stops at the limit, and follows an enum's tag to the variant that was meant. Each
//! single rule is still judged by `jsonschema`.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use jsonschema::json::{Array, JsonText, JsonTextNode, Node, Object};
use jsonschema::{JsonType, Validator};
use serde_json::{Map, Value, json};

use super::Findings;
use super::message::{self, pointer};
use super::rules::validator;
use super::schema::{Definitions, MOST_HOPS, constants, list};

pub(super) struct Explainer {
    root: Value,
    definitions: Map<String, Value>,
    /// Validators of one keyword each, by the address of the keyword's value in the schema.
    judges: Mutex<HashMap<usize, Option<Arc<Judge>>>>,
    /// Validators of whole schemas, by their address.
    screens: Mutex<HashMap<usize, Option<Arc<Validator<JsonText>>>>>,
}

struct Judge {
    validator: Validator<JsonText>,
    message: String,
}

impl Explainer {
    pub(super) fn new(root: Value, definitions: Map<String, Value>) -> Self {
        Self {
            root,
            definitions,
            judges: Mutex::default(),
            screens: Mutex::default(),
        }
    }

    #[cold]
    pub(super) fn explain(&self, value: JsonTextNode<'_>, findings: &mut Findings) {
        let mut walk = Walk {
            explainer: self,
            definitions: Definitions(&self.definitions),
            path: String::new(),
            screenings: MOST_SCREENINGS,
            findings,
        };
        walk.value(&self.root, value, None, MOST_HOPS);
    }

    fn screen(&self, schema: &Value) -> Option<Arc<Validator<JsonText>>> {
        let compile = || validator(schema, &self.definitions).ok().map(Arc::new);
        let mut screens = self.screens.lock().unwrap_or_else(PoisonError::into_inner);
        let address = std::ptr::from_ref(schema).addr();
        screens.entry(address).or_insert_with(compile).clone()
    }

    fn judge(&self, keyword: &str, rule: &Value) -> Option<Arc<Judge>> {
        self.judge_at(rule, keyword, rule)
    }

    /// Whether `name` matches the key that `schema` has in `patternProperties`.
    fn matches(&self, name: &str, pattern: &str, schema: &Value) -> bool {
        let name = json!(name).to_string();
        let judge = self.judge_at(schema, "pattern", &json!(pattern));
        let both = judge.zip(JsonText::parse(name.as_bytes()).ok());
        both.is_some_and(|(judge, name)| judge.validator.is_valid(name.root()))
    }

    fn judge_at(&self, place: &Value, keyword: &str, rule: &Value) -> Option<Arc<Judge>> {
        let compile = || {
            let (message, definitions) = match keyword {
                "anyOf" | "oneOf" => ("has none of the allowed forms".into(), &self.definitions),
                "not" => (message::for_keyword(keyword, rule)?, &self.definitions),
                _ => (message::for_keyword(keyword, rule)?, &Map::new()),
            };
            let validator = validator(&json!({ keyword: rule }), definitions).ok()?;
            Some(Arc::new(Judge { validator, message }))
        };
        let mut judges = self.judges.lock().unwrap_or_else(PoisonError::into_inner);
        let address = std::ptr::from_ref(place).addr();
        judges.entry(address).or_insert_with(compile).clone()
    }
}

const UNIONS: [&str; 2] = ["anyOf", "oneOf"];

/// Each screening reads all that lies below it, so a recursive type must not get one at each level.
const MOST_SCREENINGS: usize = 4;

struct Walk<'a> {
    explainer: &'a Explainer,
    definitions: Definitions<'a>,
    path: String,
    /// How many more lists and maps, one inside the other, have their items screened.
    screenings: usize,
    findings: &'a mut Findings,
}

impl<'a> Walk<'a> {
    /// `wording` is the `x-message` of the field that the value is in.
    fn value(
        &mut self,
        schema: &'a Value,
        value: JsonTextNode<'_>,
        wording: Option<&'a Value>,
        hops: usize,
    ) {
        let wording = wording.or(schema.get("x-message"));
        let Some(keywords) = schema.as_object().filter(|_| hops > 0) else {
            if *schema == false {
                self.report("", None, "is not allowed".into());
            }
            return;
        };
        // The type comes first: it is the one thing to say of a value of the wrong kind.
        let rules = keywords.get_key_value("type").into_iter().chain(keywords);
        for (keyword, rule) in rules.filter(|(keyword, _)| !UNIONS.contains(&keyword.as_str())) {
            if let Some(judge) = self.explainer.judge(keyword, rule)
                && !judge.validator.is_valid(value)
            {
                self.report(keyword, wording, judge.message.clone());
                break;
            }
        }
        for conjunct in self.definitions.conjuncts(schema) {
            self.value(conjunct, value, wording, hops - 1);
        }
        for keyword in UNIONS {
            if let Some(variant) = self.variant(schema, keyword, value, wording) {
                self.value(variant, value, wording, hops - 1);
            }
        }
        self.members(schema, value);
        self.elements(schema, value);
    }

    fn members(&mut self, schema: &'a Value, value: JsonTextNode<'_>) {
        let Some(object) = value.as_object() else {
            return;
        };
        let properties = &schema["properties"];
        for name in list(schema, "required").iter().filter_map(Value::as_str) {
            if object.get(&name.to_owned()).is_none() {
                let wording = properties[name].get("x-message");
                self.below(&pointer(name), |walk| {
                    walk.report("required", wording, "is required".into());
                });
            }
        }
        for (name, member) in object.members() {
            if self.findings.is_full() {
                return;
            }
            if let Some(schema) = properties.get(&*name) {
                self.below(&pointer(&name), |walk| {
                    walk.value(schema, member, None, MOST_HOPS)
                });
            } else if let Some(schema) = self.schema_of_member(schema, &name) {
                self.item(schema, member, || pointer(&name));
            }
        }
    }

    fn schema_of_member(&self, schema: &'a Value, name: &str) -> Option<&'a Value> {
        let named_by = |form: &'a Value| {
            form["properties"].get(name).or_else(|| {
                let mut patterned = form["patternProperties"].as_object()?.iter();
                let found =
                    patterned.find(|(pattern, own)| self.explainer.matches(name, pattern, own));
                found.map(|(_, own)| own)
            })
        };
        named_by(schema)
            .or(schema.get("additionalProperties"))
            .or_else(|| {
                let rest = schema.get("unevaluatedProperties")?;
                let mut forms = self.definitions.forms(schema).into_iter();
                forms.all(|form| named_by(form).is_none()).then_some(rest)
            })
    }

    fn elements(&mut self, schema: &'a Value, value: JsonTextNode<'_>) {
        let elements = value
            .as_array()
            .into_iter()
            .flat_map(|array| array.elements());
        for (index, element) in elements.enumerate() {
            let schema = list(schema, "prefixItems")
                .get(index)
                .or(schema.get("items"));
            let Some(schema) = schema.filter(|_| !self.findings.is_full()) else {
                return;
            };
            self.item(schema, element, || format!("/{index}"));
        }
    }

    /// One of the many values of a list or a map. Most are sound, which `jsonschema` sees many
    /// times sooner than this walk.
    fn item(&mut self, schema: &'a Value, value: JsonTextNode<'_>, step: impl FnOnce() -> String) {
        let screenings = self.screenings;
        if screenings > 0
            && let Some(screen) = self.explainer.screen(schema)
            && screen.is_valid(value)
        {
            return;
        }
        self.screenings = screenings.saturating_sub(1);
        self.below(&step(), |walk| walk.value(schema, value, None, MOST_HOPS));
        self.screenings = screenings;
    }

    /// The one alternative that the value can have meant. Where there is none, reports that.
    fn variant(
        &mut self,
        schema: &'a Value,
        keyword: &str,
        value: JsonTextNode<'_>,
        wording: Option<&'a Value>,
    ) -> Option<&'a Value> {
        let definitions = self.definitions;
        let all = schema.get(keyword)?;
        let mut variants: Vec<_> = list(schema, keyword).iter().collect();
        variants.retain(|variant| admits(&definitions.types(variant), value.json_type()));

        if let (Some(object), [first, _, ..]) = (value.as_object(), &variants[..]) {
            let fields = definitions.fields(first);
            let is_tag = |name: &&str| {
                variants
                    .iter()
                    .all(|variant| self.tag(variant, name).is_some())
            };
            if let Some(name) = fields.iter().map(|field| field.name).find(is_tag) {
                let given = object.get(&name.to_owned());
                let tags = variants
                    .iter()
                    .filter_map(|variant| self.tag(variant, name));
                let tags: Vec<_> = tags.collect();
                let Some(index) = tags
                    .iter()
                    .position(|tag| given.is_some_and(|given| given.equals_value(tag)))
                else {
                    self.below(&pointer(name), |walk| {
                        walk.report("enum", wording, message::one_of(tags))
                    });
                    return None;
                };
                return variants.get(index).copied();
            }
            variants.retain(|variant| {
                let mut fields = definitions.fields(variant).into_iter();
                fields
                    .all(|field| !field.is_required || object.get(&field.name.to_owned()).is_some())
            });
        }
        if let [only] = variants[..] {
            return Some(only);
        }

        let judge = self.explainer.judge(keyword, all)?;
        if !judge.validator.is_valid(value) {
            let forms = definitions.forms(schema);
            let allowed: Vec<_> = forms.iter().flat_map(|form| constants(form)).collect();
            let types = definitions.types(schema);
            let message =
                if !allowed.is_empty() && (value.is_string() || !types.contains(&"object")) {
                    message::one_of(allowed)
                } else if admits(&types, value.json_type()) {
                    judge.message.clone()
                } else {
                    message::must_be(&types)
                };
            self.report("enum", wording, message);
        }
        None
    }

    /// The one value that `variant` allows for its field `name`.
    fn tag(&self, variant: &'a Value, name: &str) -> Option<&'a Value> {
        let forms = self.definitions.forms(variant);
        forms
            .iter()
            .find_map(|form| match constants(&form["properties"][name]) {
                [only] => Some(only),
                _ => None,
            })
    }

    fn below(&mut self, step: &str, walk: impl FnOnce(&mut Self)) {
        let length = self.path.len();
        self.path += step;
        walk(self);
        self.path.truncate(length);
    }

    fn report(&mut self, keyword: &str, wording: Option<&Value>, standard: String) {
        let custom = wording.and_then(|wording| wording.as_str().or(wording[keyword].as_str()));
        self.findings
            .add(&self.path, custom.map_or(standard, str::to_owned));
    }
}

fn admits(types: &[&str], actual: JsonType) -> bool {
    let is_numeric = matches!(actual, JsonType::Number | JsonType::Integer);
    let fits = |name: &&str| {
        *name == actual.as_str() || (is_numeric && matches!(*name, "number" | "integer"))
    };
    types.is_empty() || types.iter().any(fits)
}
