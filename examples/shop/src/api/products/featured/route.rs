use std::time::Duration;

use fs_router::prelude::*;
use onion_cache::Cache;

use crate::catalogue::{Catalogue, Product};

/// For this file's handlers alone.
pub fn middleware() -> impl Stack {
    Onion::new().with(Cache::public(Duration::from_secs(60)))
}

/// List featured products
pub async fn get(State(catalogue): State<Catalogue>) -> Json<Vec<Product>> {
    let mut products = catalogue.all();
    products.retain(|product| product.tags.iter().any(|tag| tag == "featured"));
    Json(products)
}
