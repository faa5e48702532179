use fs_router::prelude::*;

use crate::work::{Member, Order, Row, Search, Tenant, look_at, row};

pub async fn post(
    Provided(member): Provided<Member>,
    Path(shop): Path<usize>,
    Query(search): Query<Search>,
    tenant: Tenant,
    Json(order): Json<Order>,
) -> Json<Row> {
    look_at(&(search, order));
    Json(row(shop, member, &tenant))
}
