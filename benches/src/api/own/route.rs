use fs_router::prelude::*;

use crate::work::{Tenant, bare, look_at};

pub async fn get(tenant: Tenant) -> Body {
    look_at(&tenant);
    bare()
}
