//! Operations as tools for agents, over the Model Context Protocol.
//!
//! The server stands in front of all middleware, and hands each message to a second table of the same
//! routes. So middleware runs once for a message, and never inside itself:
//!
//! ```text
//! POST /mcp → receive ─ a call ───→ POST /api/issues → builder's middleware → folders' → handler
//!                     └ the rest ─→ POST /mcp        → builder's middleware → answer
//! ```
//!
//! | File | Its job |
//! |---|---|
//! | `server.rs` | Those two ways |
//! | `origin.rs`, `message.rs` | Who may send a message; whether it is a call |
//! | `protocol.rs` | All else about a message, which is rmcp's |
//! | `tool.rs`, `schema.rs` | What a tool says of itself |
//! | `arguments.rs`, `headers.rs` | From arguments to a request |
//! | `result.rs` | From a response to a result |
//! | `admission.rs` | Which tools a caller sees |

mod admission;
mod arguments;
mod headers;
mod message;
mod origin;
mod protocol;
mod result;
mod schema;
mod server;
mod tool;

pub(crate) use self::arguments::BodyFormat;
pub(crate) use self::protocol::Options;
pub(crate) use self::result::EVENT_STREAM;
#[cfg(feature = "test-client")]
pub(crate) use self::server::StandIns;
pub(crate) use self::server::{ToolServer, answer};
pub(crate) use self::tool::marked;
