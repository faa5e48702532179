#![doc = include_str!("../README.md")]

mod middleware;
mod route;
mod routes;

pub use middleware::LoadShedder;
