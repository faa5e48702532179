//! The request's headers, typed and checked.

use std::borrow::Cow;

use http::request::Parts;
use onion::{Refusal, RequestPart};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;

use crate::Limits;
use crate::validate::shape::{Fields, Kind};
use crate::validate::{Findings, Rules, charset, coerce};

/// The request's headers, checked against the schema of `T`.
///
/// The field `x_tenant` reads the header `X-Tenant`. A list takes repeated headers and values
/// with commas between them. `Option<Headers<T>>` is `None` when none of them is sent.
///
/// ```
/// use fs_router::prelude::*;
///
/// #[derive(Deserialize, JsonSchema)]
/// pub struct Retry {
///     #[schemars(length(min = 8))]
///     idempotency_key: String,
/// }
///
/// pub async fn post(Headers(retry): Headers<Retry>) -> String {
///     retry.idempotency_key
/// }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Headers<T>(pub T);

super::head_extractor!(Headers, Headers);

pub(crate) fn header_name(field: &str) -> String {
    field.to_ascii_lowercase().replace('_', "-")
}

/// The field that takes the header `name`. Other headers are none of the type's business.
fn field_for<'a>(fields: &'a Fields, name: &'a str) -> Option<(&'a str, &'a Kind)> {
    let spelt = |byte: u8| {
        if byte == b'_' {
            b'-'
        } else {
            byte.to_ascii_lowercase()
        }
    };
    let named = fields
        .named
        .iter()
        .find(|field| field.name.bytes().map(spelt).eq(name.bytes()));
    match named {
        Some(field) => Some((&field.name, &field.kind)),
        // `x_tenant`, which proxies do not guard, must not pass for `x-tenant`.
        None if fields.named.iter().any(|field| field.name == name) => None,
        None => Some((name, fields.others.as_ref()?)),
    }
}

fn is_present(parts: &Parts, rules: &Rules) -> bool {
    let mut names = parts.headers.keys();
    rules
        .fields()
        .is_ok_and(|fields| names.any(|name| field_for(fields, name.as_str()).is_some()))
}

fn read<T: DeserializeOwned + JsonSchema + 'static>(parts: &Parts) -> Result<T, Refusal> {
    let rules = Rules::of::<T>()?;
    let fields = rules.fields()?;
    let mut findings = Findings::new(RequestPart::Headers, Limits::of(&parts.extensions));
    let mut pairs = Vec::new();
    for (name, value) in &parts.headers {
        let Some((name, kind)) = field_for(fields, name.as_str()) else {
            continue;
        };
        let is_separator = |byte: &u8| *byte == b',' && kind.list_of.is_some();
        for piece in value.as_bytes().split(is_separator) {
            match charset::decode(piece.trim_ascii(), Some(encoding_rs::UTF_8)) {
                Ok(text) => pairs.push((Cow::Borrowed(name), text)),
                Err(fault) => findings.add_for(name, fault),
            }
        }
    }
    let json = coerce::object(fields, pairs, &mut findings);
    let outcome = rules.parse(&json, findings);
    outcome.map_err(|findings| findings.renamed(header_name).into_refusal())
}
