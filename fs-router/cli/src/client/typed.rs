//! The document that openapi-typescript is given, whose types are those of the client's values.

use serde_json::{Value, json};

use super::formats::{is_idempotency_key, reader};
use crate::json::{elements, members};

pub fn as_the_client_sees_it(mut document: Value) -> Value {
    let operations = values(document.get_mut("paths")).flat_map(|item| values(Some(item)));
    for operation in operations.filter(|operation| operation.get("responses").is_some()) {
        // openapi-fetch takes `default` for an error alone, which it is only beside a success.
        let mut statuses = operation["responses"].as_object().into_iter().flatten();
        if !statuses.any(|(status, _)| status.starts_with('2'))
            && let Some(mut open) = operation["responses"].get("default").cloned()
        {
            if open.get("content").is_none() {
                open["content"] = json!({ "*/*": { "schema": {} } });
            }
            operation["responses"]["2XX"] = open;
        }
        let responses = operation["responses"].as_object_mut().into_iter().flatten();
        for (_, response) in responses.filter(|(status, _)| status.starts_with('2')) {
            let contents = response.get_mut("content").and_then(Value::as_object_mut);
            for (media_type, content) in contents.into_iter().flatten() {
                retype(media_type, content);
            }
        }
        if let Some(messages) = operation.get("x-websocket").cloned() {
            operation["responses"]["101"]["content"] = messages;
        }
        // The client makes one.
        let parameters = operation
            .get_mut("parameters")
            .and_then(Value::as_array_mut);
        for key in parameters
            .into_iter()
            .flatten()
            .filter(|parameter| is_idempotency_key(parameter))
        {
            key["required"] = false.into();
        }
    }
    drop_discriminators(&mut document);
    document
}

/// openapi-typescript takes `allOf` around a discriminated schema for inheritance, and omits the tag.
/// That is how a field with a description refers to it. TypeScript needs only each variant's own tag.
fn drop_discriminators(document: &mut Value) {
    let tells_its_tags = |schema: &Value| {
        let tag = schema["discriminator"]["propertyName"].as_str()?;
        let tell = |variant: &Value| {
            let variant = document.pointer(variant["$ref"].as_str()?.strip_prefix('#')?)?;
            let tag = &variant["properties"][tag];
            tag.get("enum").or(tag.get("const"))
        };
        let variants = elements(schema.get("oneOf")?);
        Some(variants.iter().all(|variant| tell(variant).is_some()))
    };
    let names = members(&document["components"]["schemas"])
        .filter(|(_, schema)| tells_its_tags(schema) == Some(true))
        .map(|(name, _)| name.to_owned());
    for name in Vec::from_iter(names) {
        if let Value::Object(schema) = &mut document["components"]["schemas"][name] {
            schema.retain(|keyword, _| keyword != "discriminator");
        }
    }
}

/// `types.mjs` knows these formats.
fn retype(media_type: &str, content: &mut Value) {
    content["schema"] = match reader(media_type, content) {
        "events" | "lines" => {
            json!({ "type": "string", "format": "x-items", "x-items": content["schema"] })
        }
        "stream" => json!({ "type": "string", "format": "x-bytes" }),
        "blob" if content["schema"] != json!({}) => json!({ "type": "string", "format": "binary" }),
        _ => return,
    };
}

fn values(object: Option<&mut Value>) -> impl Iterator<Item = &mut Value> {
    let members = object.and_then(Value::as_object_mut).into_iter().flatten();
    members.map(|(_, value)| value)
}
