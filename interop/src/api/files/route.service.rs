use tower_http::services::ServeDir;

pub fn service() -> ServeDir {
    ServeDir::new(env!("CARGO_MANIFEST_DIR"))
}
