use std::fs;
use std::path::Path;

use crate::sandbox::{GIT, Sandbox, assert_has};

fn in_use(app: &Sandbox) -> Vec<String> {
    let listed = app.run(&["list"]).success().stdout;
    let marked = listed
        .lines()
        .filter_map(|line| line.strip_prefix("* ")?.split(' ').next());
    marked.map(String::from).collect()
}

#[test]
fn the_list_is_the_ecosystem() {
    let listed = Sandbox::empty().run(&["ls"]).success().stdout;
    let mut names = Vec::from_iter(
        listed
            .lines()
            .filter_map(|line| line.split_whitespace().next()),
    );
    names.sort();
    let ecosystem = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../ecosystem");
    let mut folders = Vec::from_iter(
        fs::read_dir(ecosystem)
            .unwrap()
            .map(|entry| entry.unwrap().file_name()),
    );
    folders.sort();
    assert_eq!(folders, names);
}

#[test]
fn adding_keeps_the_manifest_as_it_was_written_and_can_be_repeated() {
    let app = Sandbox::app();
    app.edit(
        "Cargo.toml",
        "schemars = \"1\"",
        "# Schemas\nschemars   =   '1' # why",
    );
    let before = format!("\u{feff}{}", app.read("Cargo.toml").replace('\n', "\r\n"));
    app.write("Cargo.toml", &before);

    let added = app
        .at("src")
        .run(&["add", "cors", "tower-onion-logger"])
        .success();
    let lines =
        ["logger", "cors"].map(|name| format!("tower-onion-{name} = {{ git = \"{GIT}\" }}\r\n"));
    let after = before.replace("\r\n[build-", &format!("{}\r\n[build-", lines.concat()));
    assert_eq!(app.read("Cargo.toml"), after);
    assert_eq!(in_use(&app), ["logger", "cors"]);
    assert_has(&added.stdout, ".with(onion_cors::Cors::any())");

    let again = app.run(&["add", "Logger,cors", "cors"]).success();
    assert_eq!(
        (again.stdout, app.read("Cargo.toml")),
        (added.stdout, after)
    );
}

#[test]
fn beside_a_transaction_keys_are_kept_in_it() {
    let app = Sandbox::app();
    let alone = app.run(&["add", "idempotency"]).success().stdout;
    assert_has(&alone, "Memory::new()");
    let both = app.run(&["add", "idempotency,transaction"]).success();
    for part in ["Detached", "create_table", "InTransaction))"] {
        assert_has(&both.stdout, part);
    }
}

#[test]
fn a_misspelt_name_gets_a_suggestion_and_changes_nothing() {
    let app = Sandbox::app();
    let before = app.read("Cargo.toml");
    for (typed, fix) in [
        ("cros", "did you mean cors?"),
        ("jwt", "did you mean jwt-auth?"),
        ("ratelimit", "did you mean rate-limiter?"),
        ("database", "fs-router list"),
        ("", "fs-router list"),
    ] {
        app.run(&["add", "logger", typed]).failure(fix);
    }
    assert_eq!(app.read("Cargo.toml"), before);
}

#[test]
fn a_flag_overrides_the_source() {
    let app = Sandbox::app();
    app.run(&["add", "cache", "--git", "file:///fork", "--tag", "v1"])
        .success();
    assert_has(
        &app.read("Cargo.toml"),
        r#"tower-onion-cache = { git = "file:///fork", tag = "v1" }"#,
    );
}

#[test]
#[cfg(unix)]
fn a_member_follows_its_workspace_and_keeps_paths_relative() {
    let sandbox = Sandbox::empty();
    for (folder, name) in [
        ("fs-router", "tower-fs-router"),
        ("ecosystem/cors", "tower-onion-cors"),
    ] {
        let member = sandbox.at("checkout").at(folder);
        member.write("Cargo.toml", format!("package.name = \"{name}\""));
        member.write("src/lib.rs", "");
    }
    let workspace = sandbox.at("workspace");
    workspace.write(
        "Cargo.toml",
        r#"[workspace]
        members = ["shop"]
        [workspace.dependencies]
        tower-fs-router = { path = "../checkout/fs-router" }
        tower-onion-cors = { path = "../checkout/ecosystem/cors" }"#,
    );
    workspace.write("shop/src/main.rs", "");
    workspace.write(
        "shop/Cargo.toml",
        "[package]\nname = \"shop\"\n[dependencies]\ntower-fs-router.workspace = true\n",
    );
    workspace.run(&["add", "cors", "cache"]).success();
    let manifest = workspace.read("shop/Cargo.toml");
    assert_has(&manifest, "tower-onion-cors = { workspace = true }");
    assert_has(
        &manifest,
        r#"tower-onion-cache = { path = "../../checkout/ecosystem/cache" }"#,
    );
}
