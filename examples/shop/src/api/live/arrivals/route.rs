use fs_router::BoxError;
use fs_router::prelude::*;
use fs_router::sse::{Event, KeepAlive, Sse};
use futures_util::{Stream, stream};

use crate::catalogue::Catalogue;

/// Follow new products
pub async fn get(
    State(catalogue): State<Catalogue>,
) -> Sse<impl Stream<Item = Result<Event, BoxError>>> {
    let events = stream::unfold(catalogue.arrivals(), async |mut arrivals| {
        let product = arrivals.recv().await.ok()?;
        let event = Event::default()
            .event("product")
            .data(json!(product).to_string());
        Some((Ok(event), arrivals))
    });
    Sse::new(events).keep_alive(KeepAlive::default())
}
