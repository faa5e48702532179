//! What `build` refuses, and how it says so.

use fs_router::prelude::*;
use fs_router::{Builder, Folder, Manifest, Route, describe};

use crate::{builder, echo, only};

/// A tree with one route, as if from `file`.
fn file(file: &'static str, line: &str) -> Folder {
    let (method, path) = line.split_once(' ').unwrap();
    Folder::new().folder(path, only(echo(method, line).source(file)))
}

fn mistakes(builder: Builder) -> String {
    builder.build().unwrap_err().to_string()
}

#[test]
fn two_trees_that_claim_one_url_are_both_named() {
    for (first, second, message) in [
        ("GET a", "GET (x)/a", "both answer GET /a: remove one"),
        ("ANY a", "ANY a", "both answer any method of /a: remove one"),
        (
            "GET \u{fc}",
            "GET u\u{308}",
            "both answer GET /\u{fc}: remove one",
        ),
        (
            "GET [id]",
            "GET [slug]",
            "both answer GET /{id}: remove one",
        ),
        (
            "GET [id]",
            "PUT [slug]",
            "spell one URL as /{id} and as /{slug}: give the parameters the same names",
        ),
        (
            "GET [id]:x",
            "GET [n][x+3a]x",
            "both answer GET /{id}:x: remove one",
        ),
        (
            "GET [...a]/x",
            "PUT [...b]/x",
            "spell one URL as /{*a}/x and as /{*b}/x: give the parameters the same names",
        ),
        (
            "GET [...]",
            "PUT [...rest]",
            "spell one URL as /{*} and as /{*rest}: give the parameters the same names",
        ),
    ] {
        let builder = builder(file("one.rs", first)).merge(Manifest::new(file("two.rs", second)));
        assert_eq!(mistakes(builder), format!("one.rs and two.rs {message}"));
    }
}

#[test]
fn a_route_that_another_trees_wildcard_hides_names_both() {
    let other = Manifest::new(file("two.rs", "PUT [...name]/[file]"));
    assert_eq!(
        mistakes(builder(file("one.rs", "GET [...name]/tags/[tag]")).merge(other)),
        "one.rs: no request can reach /{*name}/tags/{tag}, because /{*name}/{file} in two.rs matches first: add a static folder that tells them apart"
    );
}

#[test]
fn a_route_on_the_url_of_the_docs_is_told_how_to_move_them() {
    let message = mistakes(builder(file("one.rs", "GET docs")));
    assert!(
        message.starts_with("one.rs and the docs page both answer GET /docs"),
        "{message}"
    );
    assert!(message.contains("docs_path"), "{message}");
}

#[test]
fn a_bad_prefix_or_folder_name_comes_with_its_fix() {
    for (prefix, line, message) in [
        (
            "/t/{tenant}",
            "GET a",
            r#"prefix /t/{tenant}: "{tenant}": a parameter goes in square brackets: rename it to [tenant]"#,
        ),
        (
            "/a/..",
            "GET a",
            r#"prefix /a/..: "..": no URL can hold this segment: remove it"#,
        ),
        (
            "/",
            "GET :id",
            r#"":id": a parameter goes in square brackets: rename it to [id]"#,
        ),
        (
            "/[id]",
            "GET [id]",
            "one.rs: /{id}/{id} has two parameters named id: rename one",
        ),
        (
            "/[...]",
            "GET [...a]",
            "one.rs: /{*}/{*a} has two wildcards in a row, and nothing says where the first ends: remove one, or put a folder between them",
        ),
    ] {
        assert_eq!(
            mistakes(builder(file("one.rs", line)).prefix(prefix)),
            message
        );
    }
}

#[test]
fn a_path_type_that_the_folders_cannot_fill_names_its_file_and_the_fix() {
    #[derive(Deserialize, JsonSchema)]
    struct Place {
        slug: String,
    }
    async fn by_name(Path(place): Path<Place>) -> String {
        place.slug
    }
    async fn by_position(_: Path<(u8, u8)>) {}

    for (route, said) in [
        (
            Route::any(by_name).describe(describe!(by_name)),
            "has the field slug, which /{id} does not give: rename the field, or a folder to [slug]",
        ),
        (
            Route::any(by_position).describe(describe!(by_position)),
            "takes 2 of the path's parameters, and /{id} has 1: use a tuple of that length, or a struct",
        ),
    ] {
        let message = mistakes(builder(
            Folder::new().folder("[id]", only(route.source("one.rs"))),
        ));
        assert!(
            message.starts_with("one.rs: ") && message.ends_with(said),
            "{message}"
        );
    }
}

#[test]
fn an_extractor_that_needs_axums_router_names_its_file_and_ours() {
    use axum::extract::{MatchedPath, Path, RawPathParams};

    for (route, theirs, ours) in [
        (
            Route::any(async |_: Path<u8>| ()),
            "Path",
            "fs_router::Path",
        ),
        (
            Route::any(async |_: Method, _: Option<Path<u8>>| ()),
            "Path",
            "fs_router::Path",
        ),
        (
            Route::any(async |_: RawPathParams| ()),
            "RawPathParams",
            "fs_router::Params",
        ),
        (
            Route::any(async |_: MatchedPath| ()),
            "MatchedPath",
            "Extension<fs_router::onion::RoutePattern>",
        ),
    ] {
        assert_eq!(
            mistakes(builder(only(route.source("one.rs")))),
            format!(
                "one.rs: axum::extract::{theirs} works only in axum's own router: use {ours}, or build with build_axum()"
            )
        );
    }
}

#[test]
fn all_mistakes_come_at_once_and_read_the_same_from_main() {
    let root = file("one.rs", "GET a")
        .group(file("two.rs", "GET a"))
        .group(file("three.rs", "GET [x]/[x]"))
        .group(file("four.rs", "GET [x"));
    let error = builder(root)
        .nest("/{v}", Manifest::default())
        .build()
        .unwrap_err();
    assert_eq!(error.to_string().lines().count(), 4, "{error}");
    assert_eq!(format!("{error:?}"), error.to_string());
}
