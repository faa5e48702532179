use std::time::{Duration, UNIX_EPOCH};

use fs_router::prelude::*;
use fs_router::{Events, LastEventId};
use futures_util::stream;

const TICK: Duration = Duration::from_millis(200);
/// How far back a client can catch up.
const HISTORY: u64 = 1500;

#[derive(Serialize, JsonSchema)]
pub struct MarketPrice {
    /// It goes up by one with each price.
    tick: u64,
    cents_per_kilo: u32,
}

/// Follow the market price of tea
pub async fn get(last: LastEventId) -> Result<Events<MarketPrice>, Error> {
    let now = UNIX_EPOCH.elapsed()?.div_duration_f64(TICK) as u64;
    let next = last
        .parse::<u64>()?
        .map_or(now, |last| last.saturating_add(1));
    if !(now - HISTORY..now + HISTORY).contains(&next) {
        return Err(Error::new(
            StatusCode::GONE,
            "Those prices are gone: start again",
        ));
    }
    let prices = stream::unfold(next, async |tick| {
        let due = UNIX_EPOCH + TICK.mul_f64(tick as f64);
        tokio::time::sleep(
            due.elapsed()
                .map_or_else(|ahead| ahead.duration(), |_| Duration::ZERO),
        )
        .await;
        Some((price_at(tick), tick + 1))
    });
    Ok(Events::new(prices).id(|price| price.tick.to_string()))
}

/// The shop makes its prices up from the time, so it needs no table of them.
fn price_at(tick: u64) -> MarketPrice {
    let cents_per_kilo = (2000.0 + 300.0 * (tick as f64 / 50.0).sin()) as u32;
    MarketPrice {
        tick,
        cents_per_kilo,
    }
}
