//! No route, because of its name: a helper that `route.rs` brings in with `mod`.

/// Rounds to whole cents.
pub fn rounded(price: f64) -> f64 {
    (price * 100.0).round() / 100.0
}
