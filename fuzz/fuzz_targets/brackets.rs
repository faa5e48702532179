//! Keys with brackets: nested, mixed with JSON text, and held to the rules where they land.

#![no_main]

use std::sync::LazyLock;

use fs_router::prelude::*;
use fs_router::{Folder, Route, TestClient};
use fs_router_fuzz::shapes::{Shapes, assert_obeys};
use fs_router_fuzz::{client, send};
use serde_json::Value;

static CLIENT: LazyLock<TestClient> = LazyLock::new(|| {
    let judge = async |Form(shapes): Form<Shapes>| assert_obeys(&shapes);
    let echo = async |Form(any): Form<serde_json::Map<String, Value>>| Json(any);
    let folder = Folder::new().route(Route::new(Method::POST, judge));
    client(folder.route(Route::new(Method::PUT, echo)))
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [_, echoed] = [CLIENT.post("/"), CLIENT.put("/")].map(|request| {
        let request = request.header("content-type", "application/x-www-form-urlencoded");
        send(request.body(bytes.to_vec()))
    });
    // An index orders the items, and makes no room for others.
    if echoed.status() == StatusCode::OK {
        assert!(echoed.bytes().len() <= 8 * bytes.len() + 8, "{echoed:?}");
    }
});
