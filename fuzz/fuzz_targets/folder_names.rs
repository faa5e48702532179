//! A folder's name, as the build script and the router each read it.

#![no_main]

use fs_router::http::Method;
use fs_router::{Folder, FsRouter, Manifest, Route};
use fs_router_codegen::__private::Segment;

fn build(name: &str) -> Result<FsRouter, fs_router::BuildError> {
    let inner = Folder::new().route(Route::new(Method::GET, async || "found"));
    FsRouter::builder(Manifest::new(Folder::new().folder(name, inner))).build()
}

libfuzzer_sys::fuzz_target!(|name: &str| {
    if let Ok(router) = build(name) {
        assert!(router.openapi()["paths"].is_object());
    }
    let is_on_disk = !name.contains('/') && !matches!(name, "" | "." | "..");
    if is_on_disk && let Ok(segment) = Segment::parse(name) {
        let emitted = segment.to_string();
        assert_eq!(Segment::parse(&emitted), Ok(segment));
        build(&emitted).expect("the router should take each name that the build script takes");
    }
});
