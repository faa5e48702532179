use fs_router::onion::{Credential, Description, SecurityScheme};
use fs_router::prelude::*;

use crate::guard;

/// The guard itself is the host's `route_layer`. This puts it into the document.
pub fn middleware() -> impl Stack {
    let key = SecurityScheme::new("key", Credential::Header(guard::HEADER.into()));
    Onion::new().describe(Description::new("the host's guard").security(key))
}
