//! Responses that go on: events, lines and sockets, whose items have a type.

#[cfg(feature = "streams")]
mod events;
#[cfg(feature = "streams")]
mod items;
#[cfg(feature = "streams")]
mod lines;
#[cfg(all(feature = "ws", feature = "__validate"))]
mod socket;

#[cfg(all(feature = "ws", feature = "__validate"))]
pub use self::socket::{Link, Socket};
#[cfg(feature = "streams")]
pub use self::{
    events::{Events, LastEventId},
    lines::Lines,
};
