//! From a response to the result of a call: `{"status":…,"headers":…,"body":…}`.

use std::collections::BTreeMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http::header::{CONTENT_ENCODING, ETAG, LINK, LOCATION, RETRY_AFTER};
use http::response::Parts;
use http::{HeaderName, Method, StatusCode};
use onion::{Body, FieldError, Refusal, RequestPart};
use rmcp::model::{ContentBlock, ResourceContents};
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::arguments::{BodyFormat, Mistake};
use super::headers;
use super::protocol::Outcome;
use super::schema::{self, Object};
use crate::body::read::{collect, media_type};
use crate::limits::size;
use crate::openapi::SingleOperation;

pub(crate) const EVENT_STREAM: &str = "text/event-stream";

/// What an operation answers with.
pub(super) struct Outputs {
    /// Those that an agent gets to see.
    headers: Vec<HeaderName>,
    /// The bodies that the schema of the result allows: the status, if it is known, and whether it is
    /// JSON or else text. `None` stands for any body.
    described: Option<Vec<(Option<StatusCode>, bool)>>,
}

#[derive(Default, Serialize)]
struct Report<'a> {
    status: u16,
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<Mistake>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    headers: BTreeMap<&'a str, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    body: Option<Content<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Content<'a> {
    Json(&'a RawValue),
    Text(&'a str),
}

impl Report<'_> {
    fn text(&self) -> String {
        // Strings, and maps with such keys, always serialize.
        serde_json::to_string(self).unwrap_or_default()
    }

    fn error(&self) -> Outcome {
        Outcome::Failure(self.text())
    }
}

/// The result of a call that no request can stand for.
pub(super) fn invalid(mistake: Mistake) -> Outcome {
    let report = Report {
        status: StatusCode::BAD_REQUEST.as_u16(),
        code: Some("validation"),
        errors: vec![mistake],
        ..Report::default()
    };
    report.error()
}

/// A hook may have given a refusal any status.
pub(super) fn is_failure(response: &Parts) -> bool {
    response.status.as_u16() >= 400 || response.extensions.get::<Refusal>().is_some()
}

impl Outputs {
    /// Also gives the schema of a result. A `Link` repeats the query, and any secret in it.
    pub(super) fn of(
        operation: &SingleOperation,
        has_secret_query: bool,
    ) -> (Self, Map<String, Value>) {
        let (mut shown, mut in_headers) = (vec![ETAG, LOCATION, RETRY_AFTER], Map::new());
        let (mut described, mut bodies, mut is_open) = (Vec::new(), Vec::new(), false);
        let responses = operation.object["responses"]
            .as_object()
            .into_iter()
            .flatten();
        for (status, response) in responses.filter(|(status, _)| !status.starts_with(['4', '5'])) {
            for (name, header) in response["headers"].as_object().into_iter().flatten() {
                let name = HeaderName::try_from(name).ok();
                let is_shown =
                    |name: &_| !(headers::is_reserved(name) || has_secret_query && name == LINK);
                if let Some(name) = name.filter(is_shown) {
                    let mut schema = json!({ "type": "string" });
                    if let Some(description) = header.get("description") {
                        schema["description"] = description.clone();
                    }
                    in_headers.insert(name.to_string(), schema);
                    shown.push(name);
                }
            }
            let (status, content) = (status.parse().ok(), response["content"].as_object());
            is_open |= status.is_none() && content.is_none();
            for (media_type, content) in content.into_iter().flatten() {
                let (format, schema) = (BodyFormat::of(media_type), &content["schema"]);
                let is_json = format == Some(BodyFormat::Json);
                is_open |= !is_json && (schema["type"] != "string" || schema["format"] == "binary");
                described.push((status, is_json));
                let schema = schema::inlined(schema, &operation.schemas);
                if !bodies.contains(&schema) {
                    bodies.push(schema);
                }
            }
        }
        is_open |= bodies.is_empty();

        let mut all = Object::default();
        all.add(
            "status",
            json!({ "type": "integer", "description": "The HTTP status" }),
            true,
        );
        all.add(
            "headers",
            json!({ "type": "object", "properties": in_headers }),
            false,
        );
        let body = match &bodies[..] {
            [only] if !is_open && only.is_object() => only.clone(),
            several if !is_open => json!({ "anyOf": several }),
            _ => {
                json!({ "description": "The response's body, if it has one that is JSON or text" })
            }
        };
        all.add("body", body, false);
        let outputs = Self {
            headers: shown,
            described: (!is_open).then_some(described),
        };
        (outputs, all.of_result(&operation.schemas))
    }

    fn describes(&self, status: StatusCode, is_json: bool) -> bool {
        let fits =
            |each: &(Option<_>, _)| each.0.is_none_or(|known| known == status) && each.1 == is_json;
        self.described
            .as_ref()
            .is_none_or(|all| all.iter().any(fits))
    }

    /// `name` is the tool's, and `method` that of its route.
    pub(super) async fn result(
        &self,
        (name, method): (&str, &Method),
        response: &Parts,
        body: Body,
        limit: u64,
    ) -> Outcome {
        let (status, has_failed) = (response.status, is_failure(response));
        let mut report = Report {
            status: status.as_u16(),
            ..Report::default()
        };
        for name in &self.headers {
            let lines = response.headers.get_all(name).iter();
            let lines = Vec::from_iter(lines.map(|line| String::from_utf8_lossy(line.as_bytes())));
            report
                .headers
                .extend((!lines.is_empty()).then(|| (name.as_str(), lines.join(", "))));
        }
        let plain = has_failed.then(|| Refusal::new(status, ""));
        if let Some(refusal) = response.extensions.get().or(plain.as_ref()) {
            report.code = Some(refusal.code());
            report.errors = refusal.field_errors().iter().map(in_arguments).collect();
        }

        let media_type = media_type(&response.headers);
        let media_type =
            (media_type.as_ref()).map_or("application/octet-stream", |each| each.essence_str());
        let bytes = match media_type {
            EVENT_STREAM => Err(("result_is_stream", "is a stream".into())),
            _ => collect(body, limit)
                .await
                .map_err(|refusal| match refusal.status() {
                    StatusCode::PAYLOAD_TOO_LARGE => (
                        "result_too_large",
                        format!("is larger than the limit of {}", size(limit)),
                    ),
                    _ => ("result_incomplete", "broke off before its end".into()),
                }),
        };
        let bytes = match bytes {
            Ok(bytes) => bytes,
            Err((code, why)) => {
                report.code.get_or_insert(code);
                report.message = Some(match (has_failed, method.is_safe()) {
                    (true, _) => format!("The call failed, and its response {why}"),
                    (false, true) => format!("The response {why}: ask for less"),
                    (false, false) => format!(
                        "The call succeeded and its changes stand, so do not repeat it. Its response {why}"
                    ),
                });
                return report.error();
            }
        };

        let is_plain = !bytes.is_empty() && !response.headers.contains_key(CONTENT_ENCODING);
        let format = BodyFormat::of(media_type).filter(|_| is_plain);
        if let Some(text) = format.and_then(|_| str::from_utf8(&bytes).ok()) {
            // A `String` that holds JSON is described as a string.
            let is_string =
                !has_failed && !self.describes(status, true) && self.describes(status, false);
            let is_json = format == Some(BodyFormat::Json) && !is_string;
            let json = is_json.then(|| serde_json::from_str(text).ok()).flatten();
            report.body = Some(json.map_or(Content::Text(text), Content::Json));
        }
        if has_failed {
            return report.error();
        }
        let is_binary = report.body.is_none() && !bytes.is_empty();
        let text = report.text();
        let structured = self.structured(status, report, &text);
        let mut content = vec![ContentBlock::text(text)];
        content.extend(is_binary.then(|| binary(name, media_type, &bytes)));
        Outcome::Success {
            content,
            structured,
        }
    }

    /// `text` is that of `report`. A body that the schema does not tell of, such as a middleware's
    /// own, is in the text alone.
    fn structured(&self, status: StatusCode, mut report: Report<'_>, text: &str) -> String {
        let is_untold =
            |body: &mut Content<'_>| !self.describes(status, matches!(body, Content::Json(_)));
        match report.body.take_if(is_untold) {
            Some(_) => report.text(),
            None => text.into(),
        }
    }
}

fn in_arguments(error: &FieldError) -> Mistake {
    let part = match error.part() {
        RequestPart::Params => "path",
        RequestPart::Query => "query",
        RequestPart::Headers => "headers",
        _ => "body",
    };
    Mistake {
        path: format!("/{part}{}", error.path()),
        message: error.message().into(),
    }
}

fn binary(tool: &str, media_type: &str, bytes: &[u8]) -> ContentBlock {
    let data = STANDARD.encode(bytes);
    match media_type.split('/').next() {
        Some("image") => ContentBlock::image(data, media_type),
        Some("audio") => ContentBlock::audio(data, media_type),
        _ => {
            let file = ResourceContents::blob(data, format!("tool:///{tool}/result"));
            ContentBlock::resource(file.with_mime_type(media_type))
        }
    }
}
