use fs_router::prelude::*;

pub async fn get(params: Params) -> String {
    format!("Hello, {}", params.get("name").unwrap_or_default())
}
