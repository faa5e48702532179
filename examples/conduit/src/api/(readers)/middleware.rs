use fs_router::prelude::*;

use crate::Conduit;

/// Anyone may read. A token, if there is one, has to be valid.
pub fn middleware(app: &Conduit) -> impl Stack {
    Onion::new().with(app.tokens.guard().optional())
}
