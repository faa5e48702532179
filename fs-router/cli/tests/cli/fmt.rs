use crate::sandbox::{GET, GIT, Sandbox, assert_has};

const UNTIDY: &str = "pub async fn   get( ) { }";

#[test]
fn route_files_and_their_helpers_are_checked_and_formatted() {
    let app = Sandbox::app();
    app.write("src/api/[id]/route.rs", format!("mod pricing;\n{UNTIDY}"));
    let others = [
        "src/api/[id]/pricing.rs",
        "src/pages/feed/route.rs",
        "src/tests.rs",
    ];
    for file in others {
        app.write(file, UNTIDY);
    }
    let checked = app.run(&["fmt", "--check"]).failure("run `fs-router fmt`");
    assert_has(&checked.stdout, "pricing.rs");
    assert_eq!(app.read(others[0]), UNTIDY);

    app.at("src/api").run(&["fmt"]).success();
    assert_eq!(
        app.read("src/api/[id]/route.rs"),
        format!("mod pricing;\n{GET}")
    );
    for file in others {
        assert_eq!(app.read(file), GET);
    }
    app.run(&["fmt", "--check"]).success();
}

#[test]
fn the_root_of_a_workspace_covers_every_member_and_its_fixtures() {
    let workspace = Sandbox::empty();
    workspace.write("Cargo.toml", "[workspace]\nmembers = [\"apps/*\"]\n");
    for name in ["apps/one", "apps/two"] {
        workspace.run(&["create", name, "--git", GIT]).success();
    }
    let (one, two) = (workspace.at("apps/one"), workspace.at("apps/two"));
    two.write(
        "tests/it.rs",
        "mod api { fs_router::include_routes!(\"tests/tree\"); }",
    );
    two.write("tests/tree/route.rs", UNTIDY);

    one.run(&["fmt", "--check"]).success();
    workspace
        .run(&["fmt", "--check", "--package", "one"])
        .success();
    workspace.run(&["fmt", "--check"]).failure("not formatted");
    workspace.run(&["fmt"]).success();
    assert_eq!(two.read("tests/tree/route.rs"), GET);
}

#[test]
fn a_syntax_error_is_reported_and_its_file_is_left() {
    let app = Sandbox::app();
    app.write("src/api/route.rs", "pub async fn get( {");
    app.run(&["fmt"]).failure("route.rs:1");
    assert_eq!(app.read("src/api/route.rs"), "pub async fn get( {");
}
