use fs_router::prelude::*;

use crate::work::{Trace, bare, look_at};

pub async fn get(Headers(trace): Headers<Trace>) -> Body {
    look_at(&trace);
    bare()
}
