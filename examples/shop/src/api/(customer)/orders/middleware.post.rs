use fs_router::prelude::*;

use crate::catalogue::Catalogue;

/// For every POST at or below this folder. It takes a part of the state, and may refuse.
pub async fn middleware(_: &mut Request, catalogue: &Catalogue) -> Result<Flow, Error> {
    if catalogue.all().is_empty() {
        return Err(Error::conflict("The shop has nothing left to sell"));
    }
    Ok(Flow::Continue)
}
