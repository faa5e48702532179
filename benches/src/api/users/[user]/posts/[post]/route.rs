use fs_router::prelude::*;

use crate::work::{bare, look_at};

pub async fn get(Path(ids): Path<(u32, u64)>) -> Body {
    look_at(&ids);
    bare()
}
