use fs_router::prelude::*;

use crate::catalogue::Catalogue;

/// Remove a product
pub async fn delete(
    State(catalogue): State<Catalogue>,
    Path(id): Path<u32>,
) -> Result<NoContent, Error> {
    catalogue.remove(id)?;
    Ok(NoContent)
}
