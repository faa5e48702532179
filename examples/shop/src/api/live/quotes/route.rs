use fs_router::Socket;
use fs_router::prelude::*;

use crate::catalogue::Catalogue;

#[derive(Deserialize, JsonSchema)]
pub struct Enquiry {
    product: u32,
    #[schemars(range(min = 1, max = 100))]
    quantity: u32,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Quote {
    Offer { total: f64 },
    UnknownProduct,
}

/// Ask for quotes over a WebSocket
pub async fn get(State(catalogue): State<Catalogue>, socket: Socket<Enquiry, Quote>) -> Response {
    socket.serve(async move |mut link| {
        while let Some(Enquiry { product, quantity }) = link.next().await {
            let quote = catalogue
                .get(product)
                .map_or(Quote::UnknownProduct, |product| {
                    let total = product.price * f64::from(quantity);
                    Quote::Offer { total }
                });
            link.send(&quote).await;
        }
    })
}
