use fs_router::prelude::*;

/// Answers every method, here and at every URL below.
pub async fn any(method: Method, params: Params) -> String {
    format!("{method} {:?}", params.wildcard())
}

pub fn any_openapi(operation: &mut Operation) {
    operation.hidden(true);
}
