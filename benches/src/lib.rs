//! The same work in fs-router and in axum, for the benchmarks to time.

mod api {
    fs_router::include_routes!("src/api");
}

pub mod cases;
pub mod ours;
pub mod peer;
pub mod table;
pub mod work;
