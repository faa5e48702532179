//! Reading a body from somebody who has proved nothing yet.

use std::time::Duration;

use http_body::Body as _;
use http_body_util::BodyExt;
use onion::http::StatusCode;
use onion::http::header::RETRY_AFTER;
use onion::{Body, Refusal};
use tokio::sync::Semaphore;

/// All bodies that are arriving may together take as much as so many of the largest.
pub(crate) const AT_ONCE: usize = 32;
const PATIENCE: Duration = Duration::from_secs(30);

/// `room` has a permit for each byte.
pub(crate) async fn read(
    mut body: Body,
    most: usize,
    room: &Semaphore,
) -> Result<Vec<u8>, Refusal> {
    let too_large = || {
        let message = format!("The body is larger than the limit of {most} bytes");
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    };
    if body.size_hint().lower() > most as u64 {
        return Err(too_large());
    }
    let gather = async {
        let (mut bytes, mut taken) = (Vec::new(), room.try_acquire_many(0)?);
        while let Some(frame) = body.frame().await {
            let frame = frame.map_err(|error| {
                Refusal::bad_request("The body broke off")
                    .with_code("incomplete_body")
                    .with_cause(error)
            })?;
            let data = frame.into_data().unwrap_or_default();
            if data.len() > most - bytes.len() {
                return Err(too_large());
            }
            taken.merge(
                room.try_acquire_many(data.len() as u32)
                    .map_err(|_| busy())?,
            );
            bytes.extend_from_slice(&data);
        }
        Ok(bytes)
    };
    let outcome = tokio::time::timeout(PATIENCE, gather).await;
    outcome.map_err(|_| Refusal::new(StatusCode::REQUEST_TIMEOUT, "The body arrived too slowly"))?
}

fn busy() -> Refusal {
    let refusal = Refusal::unavailable("The server has no room for this body now");
    refusal
        .with_code("overloaded")
        .with_header(RETRY_AFTER, 1.into())
}
