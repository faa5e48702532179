use fs_router::prelude::*;

use crate::work::{Search, bare, look_at};

pub async fn get(Query(search): Query<Search>) -> Body {
    look_at(&search);
    bare()
}
