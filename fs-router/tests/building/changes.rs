//! What a second build notices.

use std::fs;

use crate::answering;
use crate::package::Package;

#[test]
fn an_added_renamed_or_deleted_folder_is_picked_up_and_no_change_compiles_nothing() {
    let package = Package::new("changing");
    let api = package.root.join("src/api");
    package.write("src/api/shop/route.rs", answering("shop"));
    package.expect(&[("GET /shop", "shop"), ("GET /shop/tea", "404")]);
    assert!(!package.build());

    package.write("src/api/shop/tea/route.rs", answering("tea"));
    package.expect(&[("GET /shop/tea", "tea")]);

    fs::rename(api.join("shop/tea"), api.join("shop/chai")).unwrap();
    package.expect(&[("GET /shop/tea", "404"), ("GET /shop/chai", "tea")]);

    let guard = "use fs_router::prelude::*;
        pub fn middleware(_: &mut Request) -> Flow { Flow::respond(StatusCode::FORBIDDEN) }";
    package.write("src/api/shop/chai/middleware.rs", guard);
    package.expect(&[("GET /shop", "shop"), ("GET /shop/chai", "403")]);

    fs::remove_dir_all(api.join("shop/chai")).unwrap();
    package.expect(&[("GET /shop", "shop"), ("GET /shop/chai", "404")]);
    assert!(!package.build());
}

#[cfg(unix)]
#[test]
fn a_moved_or_copied_package_is_built_from_its_own_files() {
    let mut package = Package::new("moving");
    package.write("src/api/route.rs", answering("original"));
    package.expect(&[("GET /", "original")]);

    let moved = package.beside("moved");
    fs::rename(&package.root, &moved).unwrap();
    package.root = moved;
    package.expect(&[("GET /", "original")]);

    // With the files' times kept, only the path tells cargo that this is another package.
    let copied = package.beside("copied");
    let mut copy = std::process::Command::new("cp");
    assert!(
        copy.arg("-Rp")
            .args([&package.root, &copied])
            .status()
            .unwrap()
            .success()
    );
    package.root = copied;
    package.build();
    package.write("src/api/route.rs", answering("copy"));
    package.expect(&[("GET /", "copy")]);
}
