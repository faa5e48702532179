//! From a call's arguments to the parts of a request.
//!
//! This refuses only what no request could carry, or may not. The route judges the values.

use std::borrow::Cow;
use std::collections::BTreeMap;

use bytes::Bytes;
use form_urlencoded::byte_serialize;
use fs_router_input::schema::list;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use http::request::Parts;
use http::{HeaderMap, HeaderName, HeaderValue};
use onion::Credential;
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::headers;
use super::schema::{self, Object};
use crate::Limits;
use crate::limits::size;
use crate::matcher::{Segment, link};
use crate::openapi::SingleOperation;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum BodyFormat {
    Json,
    Form,
    Text,
}

impl BodyFormat {
    /// `None` if no argument can be sent as that.
    pub(crate) fn of(media_type: &str) -> Option<Self> {
        match media_type {
            "application/x-www-form-urlencoded" => Some(Self::Form),
            json if json == "application/json" || json.ends_with("+json") => Some(Self::Json),
            text if text.starts_with("text/") || text.ends_with("xml") => Some(Self::Text),
            _ => None,
        }
    }
}

/// What an operation takes.
#[derive(Default)]
pub(super) struct Inputs {
    path: Vec<String>,
    query: Vec<String>,
    takes_any_query: bool,
    /// The query parameters that are credentials.
    secret_query: Vec<String>,
    headers: Vec<HeaderName>,
    body: Option<(BodyFormat, HeaderValue)>,
    needs_body: bool,
}

/// What a call adds to its message's head, or has in its place.
#[derive(Default)]
pub(super) struct Call {
    pub(super) path_and_query: String,
    pub(super) headers: HeaderMap,
    pub(super) body: Bytes,
}

/// What is wrong with one argument.
#[derive(Serialize)]
pub(super) struct Mistake {
    /// A JSON Pointer into the arguments.
    pub(super) path: String,
    pub(super) message: String,
}

impl Mistake {
    pub(super) fn new(place: &[&str], message: impl Into<String>) -> Self {
        let step = |name: &&str| format!("/{}", name.replace('~', "~0").replace('/', "~1"));
        let (path, message) = (place.iter().map(step).collect(), message.into());
        Self { path, message }
    }
}

type Members<'a> = BTreeMap<String, &'a RawValue>;

const UNKNOWN: &str = "is not an argument of this tool";

impl Inputs {
    /// Also gives the schema of the arguments.
    pub(super) fn of(
        operation: &SingleOperation,
        credentials: &[Credential],
    ) -> (Self, Map<String, Value>) {
        let mut inputs = Self {
            path: operation.path.clone(),
            ..Self::default()
        };
        let mut secret_headers = Vec::new();
        for credential in credentials {
            match credential {
                Credential::Query(name) => inputs.secret_query.push(name.clone()),
                Credential::Header(name) => secret_headers.extend(HeaderName::try_from(name)),
                _ => {}
            }
        }

        let [mut all, mut path, mut query, mut in_headers]: [Object; 4] = Default::default();
        for parameter in list(&operation.object, "parameters") {
            let name = parameter["name"].as_str().unwrap_or_default();
            let (schema, is_required) = (
                schema::of_parameter(parameter),
                parameter["required"] == true,
            );
            match (parameter["in"].as_str(), HeaderName::try_from(name)) {
                (Some("path"), _) => path.add(name, schema, true),
                (Some("query"), _) if name == "*" => {
                    inputs.takes_any_query = true;
                    query.others = Some(schema["additionalProperties"].clone());
                }
                (Some("query"), _) if !inputs.is_secret(name) => {
                    inputs.query.push(name.into());
                    query.add(name, schema, is_required);
                }
                (Some("header"), Ok(name))
                    if !headers::is_reserved(&name) && !secret_headers.contains(&name) =>
                {
                    in_headers.add(name.as_str(), schema, is_required);
                    inputs.headers.push(name);
                }
                _ => {}
            }
        }
        all.add_object("path", path);
        all.add_object("query", query);
        all.add_object("headers", in_headers);

        let body = &operation.object["requestBody"];
        let forms = body["content"].as_object().into_iter().flatten();
        let forms = forms.filter_map(|(media_type, content)| {
            let header = HeaderValue::try_from(media_type).ok()?;
            Some((BodyFormat::of(media_type)?, header, &content["schema"]))
        });
        if let Some((format, media_type, schema)) = forms.min_by_key(|(format, ..)| *format) {
            (inputs.body, inputs.needs_body) =
                (Some((format, media_type)), body["required"] == true);
            all.add(
                "body",
                schema::inlined(schema, &operation.schemas),
                inputs.needs_body,
            );
        }
        (inputs, all.of_arguments(&operation.schemas))
    }

    fn is_secret(&self, parameter: &str) -> bool {
        let name = parameter.split('[').next().unwrap_or_default();
        let is_it = |secret: &String| secret == parameter || secret.eq_ignore_ascii_case(name);
        self.secret_query.iter().any(is_it)
    }

    /// A call of `url`, for the `message` that has brought these `arguments`.
    pub(super) fn call(
        &self,
        url: &[Segment],
        arguments: &Bytes,
        message: &Parts,
        limits: &Limits,
    ) -> Result<Call, Mistake> {
        let mut all = members(str::from_utf8(arguments).unwrap_or_default(), &[])?;
        let mut part = |name| match all.remove(name).map(RawValue::get) {
            None | Some("null") => Ok(Members::new()),
            Some(text) if text.len() <= limits.uri => members(text, &[name]),
            Some(_) => Err(too_long(name, limits.uri as u64)),
        };
        let (path, query, headers) = (part("path")?, part("query")?, part("headers")?);
        let body = all.remove("body");
        if let Some(name) = all.keys().next() {
            let message =
                format!("{UNKNOWN}: its schema says what goes into path, query, headers and body");
            return Err(Mistake::new(&[name], message));
        }

        let is_declared = |name: &String| {
            self.query.contains(name) || self.takes_any_query && !self.is_secret(name)
        };
        if let Some(name) = query.keys().find(|name| !is_declared(name)) {
            return Err(Mistake::new(&["query", name], UNKNOWN));
        }
        let query = pairs(&query, "query", limits.uri as u64)?;
        let mut call = Call {
            path_and_query: self.with_query(self.path(url, path)?, &query, message),
            headers: self.headers(headers, &message.headers)?,
            body: Bytes::new(),
        };
        let body = body.filter(|body| self.needs_body || body.get() != "null");
        match (&self.body, body) {
            (None, Some(_)) => return Err(Mistake::new(&["body"], UNKNOWN)),
            (_, None) if self.needs_body => return Err(Mistake::new(&["body"], "is required")),
            (_, None) => {}
            (Some((format, media_type)), Some(body)) => {
                call.body = match format {
                    BodyFormat::Json => arguments.slice_ref(body.get().as_bytes()),
                    BodyFormat::Form => {
                        let fields = members(body.get(), &["body"])?;
                        pairs(&fields, "body", limits.body_or_default())?.into()
                    }
                    BodyFormat::Text => (serde_json::from_str::<String>(body.get()))
                        .map_err(|_| Mistake::new(&["body"], "has to be a string"))?
                        .into(),
                };
                call.headers.insert(CONTENT_TYPE, media_type.clone());
                call.headers.insert(CONTENT_LENGTH, call.body.len().into());
            }
        }
        Ok(call)
    }

    /// Puts `query` behind `path`, and any credentials that the message has in its own.
    pub(super) fn with_query(&self, mut path: String, query: &str, message: &Parts) -> String {
        let is_secret = |pair: &&str| {
            let mut parsed = form_urlencoded::parse(pair.as_bytes());
            parsed.any(|(name, _)| self.is_secret(&name))
        };
        let secrets = message
            .uri
            .query()
            .unwrap_or_default()
            .split('&')
            .filter(is_secret);
        let pieces = secrets.chain([query]).filter(|piece| !piece.is_empty());
        for (position, piece) in pieces.enumerate() {
            path.extend([if position == 0 { "?" } else { "&" }, piece]);
        }
        path
    }

    fn path(&self, url: &[Segment], mut given: Members<'_>) -> Result<String, Mistake> {
        let values = self.path.iter().map(|name| {
            let value = given.remove(name).and_then(text);
            value.ok_or_else(|| Mistake::new(&["path", name], "is required"))
        });
        let values = values.collect::<Result<Vec<_>, _>>()?;
        match given.keys().next() {
            Some(name) => Err(Mistake::new(&["path", name], UNKNOWN)),
            None => Ok(link(url, &values)),
        }
    }

    fn headers(&self, given: Members<'_>, of_message: &HeaderMap) -> Result<HeaderMap, Mistake> {
        let mut all = HeaderMap::new();
        for (key, value) in given {
            let mistake = |message| Mistake::new(&["headers", &key], message);
            let mut declared = self.headers.iter();
            let name = declared.find(|name| key.eq_ignore_ascii_case(name.as_str()));
            let name = name.ok_or_else(|| mistake(UNKNOWN))?;
            let items = texts(value);
            if items.is_empty() {
                continue;
            }
            let value = HeaderValue::try_from(items.join(", "))
                .map_err(|_| mistake("cannot hold a line break or another control character"))?;
            // A proxy in front may have set it, and vouch for it.
            if !headers::is_replaceable(name)
                && of_message.get(name).is_some_and(|set| set != value)
            {
                return Err(mistake(
                    "is set by the connection, to another value: leave it out",
                ));
            }
            all.insert(name, value);
        }
        Ok(all)
    }
}

fn members<'a>(json: &'a str, place: &[&str]) -> Result<Members<'a>, Mistake> {
    serde_json::from_str(json).map_err(|_| Mistake::new(place, "has to be an object"))
}

fn too_long(part: &str, limit: u64) -> Mistake {
    Mistake::new(
        &[part],
        format!("is longer than the limit of {}", size(limit)),
    )
}

/// A string as it is, and anything else as its JSON. Null is said by leaving it out.
fn text(value: &RawValue) -> Option<Cow<'_, str>> {
    let json = value.get();
    let string = json
        .starts_with('"')
        .then(|| serde_json::from_str(json).ok());
    (json != "null").then(|| string.flatten().map_or(json.into(), Cow::Owned))
}

/// That of each item, if `value` is a list.
fn texts(value: &RawValue) -> Vec<Cow<'_, str>> {
    let is_list = value.get().starts_with('[');
    let items = is_list.then(|| serde_json::from_str::<Vec<_>>(value.get()).ok());
    let items = items.flatten().unwrap_or_else(|| vec![value]);
    items.into_iter().filter_map(text).collect()
}

/// A list repeats its name, so the pairs can be far longer than the arguments.
fn pairs(fields: &Members<'_>, part: &str, limit: u64) -> Result<String, Mistake> {
    let mut all = String::new();
    for (name, value) in fields {
        for item in texts(value) {
            all.extend((!all.is_empty()).then_some('&'));
            all.extend(byte_serialize(name.as_bytes()).chain(["="]));
            all.extend(byte_serialize(item.as_bytes()));
            if all.len() as u64 > limit {
                return Err(too_long(part, limit));
            }
        }
    }
    Ok(all)
}
