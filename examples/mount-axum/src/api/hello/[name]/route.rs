use fs_router::prelude::*;

/// Say hello
pub async fn get(Path(name): Path<String>, mount: Mount) -> String {
    format!("Hello, {name}, from {mount}/api")
}
