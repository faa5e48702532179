use fs_router::prelude::*;

use crate::work::{Order, bare, look_at};

pub async fn post(Json(order): Json<Order>) -> Body {
    look_at(&order);
    bare()
}
