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
    assert_has(
        &alone,
        ".innermost(onion_idempotency::Idempotency::new(onion_idempotency::Memory",
    );
    let both = app
        .run(&["add", "idempotency,transaction"])
        .success()
        .stdout;
    assert_has(&both, "create_table");
    let lines = both.lines().map(str::trim);
    assert_eq!(
        Vec::from_iter(lines.filter(|line| line.starts_with('.'))),
        [
            ".with(onion_transaction::Transactions::new(sqlx::PgPool::connect_lazy(&url)?)\
             .timeout(std::time::Duration::from_secs(10)))",
            ".innermost(onion_idempotency::Idempotency::new(onion_idempotency::InTransaction)))",
        ]
    );
}

#[test]
fn jobs_come_with_a_transaction_on_the_database_that_the_app_has() {
    for (sqlx, feature, pool) in [
        ("", "postgres", "PgPool"),
        (
            r#"sqlx = { version = "0.9", features = ["sqlite-bundled"] }"#,
            "sqlite",
            "SqlitePool",
        ),
    ] {
        let app = Sandbox::app();
        app.edit(
            "Cargo.toml",
            "[dependencies]",
            &format!("[dependencies]\n{sqlx}"),
        );
        let printed = app.run(&["add", "jobs"]).success().stdout;
        assert_eq!(in_use(&app), ["transaction", "jobs"]);
        let line = format!("tower-onion-jobs = {{ git = \"{GIT}\", features = [\"{feature}\"] }}");
        assert_has(&app.read("Cargo.toml"), &line);
        assert_has(&printed, pool);
        assert_has(&printed.to_lowercase(), &format!("queue<{feature}>"));
    }
}

/// The shop's tests hold the manual to the rules of order.
#[test]
fn middleware_is_printed_in_the_order_of_the_manual() {
    let manual = include_str!("../../../../docs/ecosystem.md").lines();
    let names = manual.filter_map(|line| line.strip_prefix("| [")?.split(']').next());
    let names = Vec::from_iter(names);
    let printed = Sandbox::app()
        .run(&["add", &names.join(",")])
        .success()
        .stdout;
    let added = printed
        .lines()
        .filter_map(|line| line.split("(onion_").nth(1)?.split("::").next());
    let added = Vec::from_iter(added.map(|name| name.replace('_', "-")));
    // It has no rule, and goes on the builder, which is printed first.
    let is_ordered = |name: &&str| *name != "cache";
    assert_eq!(added.len(), names.len());
    assert_eq!(
        Vec::from_iter(added.iter().map(String::as_str).filter(is_ordered)),
        Vec::from_iter(names.into_iter().filter(is_ordered))
    );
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
