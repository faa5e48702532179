//! References to schemas that have no final name yet.

use fs_router_input::schema::referenced_name;
use serde_json::Value;

/// Where a schema comes from. Responses come first, and so keep the plain name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Response,
    Request,
    Ours,
}

pub(super) type Key = (Side, String);

pub(super) fn each_reference(value: &mut Value, visit: &mut impl FnMut(Key, &mut String)) {
    match value {
        Value::Array(items) => items
            .iter_mut()
            .for_each(|item| each_reference(item, visit)),
        Value::Object(members) => {
            if let Some(Value::String(reference)) = members.get_mut("$ref") {
                let side = match reference.split('/').nth(1) {
                    Some("response") => Some(Side::Response),
                    Some("request") => Some(Side::Request),
                    Some("ours") => Some(Side::Ours),
                    _ => None,
                };
                if let Some(side) = side {
                    visit((side, referenced_name(reference)), reference);
                }
            }
            members
                .values_mut()
                .for_each(|member| each_reference(member, visit));
        }
        _ => {}
    }
}
