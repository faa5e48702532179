use fs_router::prelude::*;

use crate::Shop;

pub fn middleware(shop: &Shop) -> impl Stack {
    Onion::new().with(shop.customers.clone())
}
