//! The fields of an object and the elements of a tuple, for the parameters that they become.

use serde_json::Value;

use fs_router_input::schema::{Definitions, list};

/// A schema can refer to itself with nothing in between, so every descent needs an end.
const MOST_HOPS: usize = 32;

/// A property of an object.
pub(super) struct Field<'a> {
    pub(super) name: &'a str,
    /// One for each variant of an enum that has the field.
    pub(super) schemas: Vec<&'a Value>,
    pub(super) is_required: bool,
}

pub(super) trait Parts<'a> {
    /// The properties that an object of `schema` can have, in the order of their declaration.
    fn fields(self, schema: &'a Value) -> Vec<Field<'a>>;

    /// The schemas of a tuple's elements, if `schema` is one.
    fn elements(self, schema: &'a Value) -> Option<&'a [Value]>;

    fn requires(self, schema: &'a Value, name: &str, hops: usize) -> bool;
}

impl<'a> Parts<'a> for Definitions<'a> {
    fn fields(self, schema: &'a Value) -> Vec<Field<'a>> {
        let mut fields = Vec::<Field<'a>>::new();
        let forms = self.branches(schema).into_iter();
        for (name, property) in forms
            .filter_map(|form| form["properties"].as_object())
            .flatten()
        {
            match fields.iter_mut().find(|field| field.name == name) {
                Some(field) => field.schemas.push(property),
                None => fields.push(Field {
                    name,
                    schemas: vec![property],
                    is_required: self.requires(schema, name, MOST_HOPS),
                }),
            }
        }
        fields
    }

    fn elements(self, schema: &'a Value) -> Option<&'a [Value]> {
        let mut forms = self.branches(schema).into_iter();
        forms.find_map(|form| Some(form["prefixItems"].as_array()?.as_slice()))
    }

    fn requires(self, schema: &'a Value, name: &str, hops: usize) -> bool {
        let requires = |inner| hops > 0 && self.requires(inner, name, hops - 1);
        let in_every = |keyword| {
            let alternatives = list(schema, keyword);
            !alternatives.is_empty() && alternatives.iter().all(requires)
        };
        list(schema, "required")
            .iter()
            .any(|required| required == name)
            || self.conjuncts(schema).any(requires)
            || in_every("anyOf")
            || in_every("oneOf")
    }
}
