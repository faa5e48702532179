use fs_router::prelude::*;

use crate::work::{Address, bare, look_at};

pub async fn post(Form(address): Form<Address>) -> Body {
    look_at(&address);
    bare()
}
