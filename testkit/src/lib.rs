//! What the test suites share.

mod app;
mod contract;
mod exchange;
mod process;
mod socket;

pub use app::App;
pub use contract::check_contract;
pub use exchange::{Call, Reply, behind, get, next_chunk, request, stream};
pub use process::{is_rerun, page_in_chromium, rerun};
pub use socket::{Connection, serve};
