//! A small shop that shows each convention, extractor and middleware. It keeps its data in memory.

mod account;
mod catalogue;
mod diary;
mod state;

mod api {
    fs_router::include_routes!("src/api", state = crate::Shop);
}

mod pages {
    fs_router::include_pages!("src/pages", state = crate::Shop);
}

use std::time::Duration;

use fs_router::Builder;
use fs_router::prelude::*;
use onion_body_size_limiter::BodySizeLimiter;
use onion_cache::Cache;
use onion_compression::Compression;
use onion_cors::Cors;
use onion_load_shedder::LoadShedder;
use onion_logger::Logger;
use onion_rate_limiter::RateLimiter;
use onion_security_headers::SecurityHeaders;
use onion_telemetry::Telemetry;
use onion_timeout::Timeout;

pub use crate::state::Shop;

/// The shop's router, one call short of built. The guards sit in the folders that they guard.
pub fn builder(shop: Shop) -> Builder {
    let everywhere = Onion::new()
        .with(Telemetry::new())
        .with(Logger::new())
        .with(Cors::any())
        .with(SecurityHeaders::new())
        .with(Compression::new())
        .with(RateLimiter::new(10_000, Duration::from_secs(60)))
        .with(LoadShedder::new())
        .with(Timeout::new(Duration::from_secs(30)))
        .with(BodySizeLimiter::new(8 << 20))
        .with(Cache::new());
    FsRouter::builder(api::manifest(shop.clone()))
        .pages(pages::manifest(shop))
        .middleware(everywhere)
        .require_guards()
        .hooks(true)
        .title("Shop")
        .description("Tea, and what goes with it.")
        .version("1.0.0")
}
