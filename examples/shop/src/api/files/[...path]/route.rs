use fs_router::prelude::*;

use crate::Shop;

/// Download a file
pub async fn get(
    State(shop): State<Shop>,
    Path(path): Path<String>,
    headers: HeaderMap,
) -> Result<Asset, Error> {
    shop.downloads.serve(&path, &headers).await
}
