use fs_router::prelude::*;
use onion_cache::Cache;

use crate::Shop;

/// Guards this group alone: `GET /api/products/{id}` shares a URL with it, and stays open.
pub fn middleware(shop: &Shop) -> impl Stack {
    Onion::new()
        .with(shop.staff.clone())
        .with(Cache::no_store())
}
