//! A request's path: checked, matched, decoded and coerced.

#![no_main]

use std::sync::LazyLock;

use fs_router::http::Uri;
use fs_router::prelude::*;
use fs_router::{Folder, Route, TestClient};
use fs_router_fuzz::{client, send};
use percent_encoding::percent_decode_str;

static CLIENT: LazyLock<TestClient> = LazyLock::new(|| {
    let at = |route| Folder::new().route(route);
    let typed = async |_: Path<(i64, bool, Vec<f32>)>| ();
    let text = async |Path(text): Path<String>| text;
    let raw = async |params: Params| format!("{:?}", params.wildcard());
    let guard = |_: &mut Request| Flow::respond(StatusCode::UNAUTHORIZED);
    let guarded = at(Route::any(async || StatusCode::INTERNAL_SERVER_ERROR)).middleware(guard);
    client(
        Folder::new()
            .folder("n/[id]/[on]/[...rest]", at(Route::any(typed)))
            .folder("t/[text]", at(Route::any(text)))
            .folder("t/menü/edit", guarded)
            .folder("[first]/[...]", at(Route::any(raw))),
    )
});

libfuzzer_sys::fuzz_target!(|target: &str| {
    let Ok(uri) = target.parse::<Uri>() else {
        return;
    };
    let response = send(CLIENT.get(target));
    let text = uri.path().strip_prefix("/t/");
    if let Some(text) = text.filter(|text| !text.is_empty() && !text.contains('/'))
        && response.status() == StatusCode::OK
    {
        assert!(percent_decode_str(text).eq(response.text().bytes()));
    }
});
