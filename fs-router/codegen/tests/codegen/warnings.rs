use fs_router_codegen::__private::Kind;
use insta::assert_snapshot;

use crate::{GET, GUARD, mistakes, package, read};

const POST: &str = "pub async fn post() {}";
const TAKEN: &str = "pub use crate::api::v1::members::route::post;";

fn warnings_in(files: &[(&str, &str)]) -> String {
    let main = (
        "../main.rs",
        r#"mod api { fs_router::include_routes!("src/api"); }"#,
    );
    let tree = read(&package(&[files, &[main]].concat()), Kind::Routes);
    assert_eq!(mistakes(&tree), "");
    Vec::from_iter(tree.warnings().iter().map(ToString::to_string)).join("\n")
}

#[test]
fn a_re_export_that_leaves_middleware_behind_names_both_files() {
    let with_own = format!("{POST}\n{}", GUARD.replace("middleware", "post_middleware"));
    assert_snapshot!(
        warnings_in(&[
            ("v1/members/route.rs", &with_own),
            ("v1/members/middleware.rs", GUARD),
            ("v2/members/route.rs", TAKEN),
        ]),
        @"src/api/v2/members/route.rs:1: post comes from src/api/v1/members/route.rs, but runs here without src/api/v1/members/middleware.rs and its post_middleware: re-export that middleware too, or name this route's own in this file, be it `Public`"
    );
}

#[test]
fn naming_middleware_in_the_new_file_settles_it() {
    let origin = format!("{POST}\n{GUARD}");
    let taken_too = "pub use crate::api::v1::members::route::{middleware, post};";
    for new in [&format!("{TAKEN}\n{GUARD}"), taken_too] {
        let files = [
            ("v1/members/route.rs", &*origin),
            ("v2/members/route.rs", new),
        ];
        assert_eq!(warnings_in(&files), "");
    }
}

#[test]
fn middleware_above_both_files_is_not_lost() {
    let files = [
        ("middleware.rs", GUARD),
        ("v1/members/route.rs", POST),
        ("v2/members/route.rs", TAKEN),
    ];
    assert_eq!(warnings_in(&files), "");
}

#[test]
fn a_misspelt_openapi_function_gets_its_spelling() {
    let route = format!("{GET}\npub fn get_opnapi(_: &mut Operation) {{}}");
    assert_snapshot!(warnings_in(&[("route.rs", &route)]), @"src/api/route.rs:2: get_opnapi would never run: rename it to get_openapi, or make it private if it is a helper");
}

#[test]
fn a_handler_in_a_file_that_nothing_declares_is_told_to_move() {
    assert_snapshot!(warnings_in(&[("a/index.rs", GET), ("b/mod.rs", GET)]), @r"
    src/api/a/index.rs:1: get is not routed from here: rename the file to route.rs, or claim it with a `mod` line if it is a helper
    src/api/b/mod.rs:1: get is not routed from here: rename the file to route.rs, or claim it with a `mod` line if it is a helper
    ");
}
