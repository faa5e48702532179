//! Walks JSON whose shape is not to be trusted.

use serde_json::Value;

/// Nothing, unless `value` is an object.
pub fn members(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let members = value.as_object().into_iter().flatten();
    members.map(|(key, member)| (key.as_str(), member))
}

/// Nothing, unless `value` is an array.
pub fn elements(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Whether a path parameter may hold slashes. The router says so in its description, or where the
/// app has written its own, in an extension.
pub fn is_wildcard(parameter: &Value) -> bool {
    let description = parameter["description"].as_str().unwrap_or_default();
    description.ends_with("It may hold slashes.") || parameter["x-wildcard"] == true
}
