//! The shop's OpenAPI document, and what other people's tools make of it.

mod browser;
mod document;
mod generated_requests;
mod sign_in;

const STAFF_KEY: &str = "the-staff-key";

fn builder() -> fs_router::Builder {
    shop::builder(shop::Shop::new(STAFF_KEY).unwrap())
}
