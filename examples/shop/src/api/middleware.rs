use std::time::Instant;

use fs_router::prelude::*;

/// Tells the browser's developer tools how long each API call took.
pub fn middleware(_: &mut Request) -> Flow {
    let start = Instant::now();
    Flow::after(move |response| {
        let timing = format!("api;dur={:.3}", start.elapsed().as_secs_f64() * 1000.0);
        ([("server-timing", timing)], response).into_response()
    })
}
