use fs_router::prelude::*;

use crate::work::{Member, Row, Tenant, row};

pub async fn get(
    Provided(member): Provided<Member>,
    Path(shop): Path<usize>,
    tenant: Tenant,
) -> Json<Row> {
    Json(row(shop, member, &tenant))
}
