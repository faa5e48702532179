use fs_router::prelude::*;

pub fn middleware() -> impl Stack {
    Onion::new().layer(crate::work::no_store())
}
