use fs_router::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct Links {
    products: String,
    docs: String,
}

/// Find your way
pub async fn get(mount: Mount) -> Json<Links> {
    Json(Links {
        products: format!("{mount}/api/products"),
        docs: format!("{mount}/docs"),
    })
}
