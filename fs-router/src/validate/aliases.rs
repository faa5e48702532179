//! Holding a `#[serde(alias)]` to the rules of its field.
//!
//! A schema knows a field by one name, so a value under another would reach the handler unchecked.
//! serde shows no names where it reads ahead: in a struct with a flattened field, and below an
//! enum that is untagged or has a `tag`.

use foldhash::HashMap;
use serde_json::{Map, Value};

use super::probe::{Answer, Ask, Step};
use super::schema::{Definitions, edit_all};

/// Gives each alias a copy of its field's schema.
pub(super) fn add(ask: Ask, root: &mut Value, definitions: &mut Map<String, Value>) {
    let mut search = Search {
        ask,
        definitions: Definitions(definitions),
        path: Vec::new(),
        found: HashMap::default(),
    };
    search.below(root);
    let mut found = search.found;
    for schema in definitions.values_mut().chain([root]) {
        edit_all(schema, &mut |schema| {
            for (alias, name) in found.remove(&address(schema)).unwrap_or_default() {
                schema["properties"][alias] = schema["properties"][name].clone();
            }
        });
    }
}

/// An alias, and the name that the schema has for its field.
type Alias = (&'static str, &'static str);

struct Search<'a> {
    ask: Ask,
    definitions: Definitions<'a>,
    path: Vec<Step<'a>>,
    /// An entry for each schema that has been searched, by its address.
    found: HashMap<usize, Vec<Alias>>,
}

impl<'a> Search<'a> {
    fn below(&mut self, schema: &'a Value) {
        let Answer::Names(names) = (self.ask)(&self.path) else {
            return;
        };
        for form in self.definitions.forms(schema) {
            if self.found.contains_key(&address(form)) {
                continue;
            }
            self.found.insert(address(form), self.aliases(form, names));
            let properties = form["properties"].as_object().into_iter().flatten();
            let members = properties.map(|(name, schema)| (Step::Member(name), schema));
            let others = [
                (Step::Member("key"), &form["additionalProperties"]),
                (Step::Element, &form["items"]),
            ];
            for (step, inner) in members.chain(others).filter(|(_, inner)| inner.is_object()) {
                self.path.push(step);
                self.below(inner);
                self.path.pop();
            }
        }
    }

    fn aliases(&self, schema: &Value, names: &[&'static str]) -> Vec<Alias> {
        if schema["additionalProperties"] == false {
            return Vec::new();
        }
        let field = |name| (self.ask)(&[&self.path[..], &[Step::Identify(name)]].concat());
        let is_known = |name: &&str| schema["properties"].get(name).is_some();
        let (known, unknown): (Vec<_>, Vec<_>) = names.iter().copied().partition(is_known);
        let pair = |alias| {
            let own = Some(field(alias)).filter(|own| *own != Answer::Unknown)?;
            Some((alias, *known.iter().find(|name| field(name) == own)?))
        };
        unknown.into_iter().filter_map(pair).collect()
    }
}

fn address(schema: &Value) -> usize {
    std::ptr::from_ref(schema).addr()
}
