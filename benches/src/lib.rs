//! The same work in fs-router and in axum, for the benchmarks to time.

mod api {
    fs_router::include_routes!("src/api");
}

pub mod cases;
pub mod matching;
pub mod ours;
pub mod peer;
pub mod table;
pub mod work;

/// The middle one of `values`.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
