//! Keeping a connection open until the client has read its 413.
//!
//! Closing a socket with unread bytes resets it, and a reset discards what the client has received
//! but not yet read.

use std::time::Duration;

use http_body_util::{BodyExt, Limited};
use onion::Body;
use tokio::runtime::Handle;

const LONGEST: Duration = Duration::from_secs(5);
const MOST_BYTES: usize = 64 * 1024 * 1024;

/// Reads and drops what is left of `body`, without holding up the response.
pub(crate) fn discard(body: Body) {
    let Ok(runtime) = Handle::try_current() else {
        return;
    };
    runtime.spawn(async {
        let mut rest = Limited::new(body, MOST_BYTES);
        let drain = async { while let Some(Ok(_)) = rest.frame().await {} };
        tokio::time::timeout(LONGEST, drain).await
    });
}
