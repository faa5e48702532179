//! A tree with other crates' services in its folders, all behind one guard.

mod api {
    fs_router::include_routes!("src/api");
}

pub const KEY: &str = "a-key-for-the-tests-alone";

pub fn builder() -> fs_router::Builder {
    fs_router::FsRouter::builder(api::manifest()).require_guards()
}
