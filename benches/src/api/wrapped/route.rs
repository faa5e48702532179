use fs_router::prelude::*;

pub async fn get() -> Body {
    crate::work::bare()
}
