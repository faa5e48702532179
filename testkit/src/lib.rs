//! What the test suites share.

mod app;
mod contract;
mod data;
mod exchange;
mod fleet;
mod postgres;
mod process;
mod relay;
mod socket;
mod tools;

pub use app::App;
pub use contract::check_contract;
pub use data::with_shared_data;
pub use exchange::{Call, Reply, behind, get, next_chunk, request, stream};
pub use fleet::Fleet;
pub use postgres::Postgres;
pub use process::{chromium, is_rerun, page_in_chromium, rerun, run as output_of};
pub use relay::Line;
pub use socket::{Connection, serve};
pub use tools::{
    assert_passes_redocly, assert_typescript_accepts, assert_valid_openapi, schemathesis,
};
