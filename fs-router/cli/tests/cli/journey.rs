//! From `cargo install` to an executable that runs with no source, on the real crates.

use std::fs;

use rustix::process::Signal;
use serde_json::Value;

use crate::installed;
use crate::running::Running;
use crate::sandbox::{Sandbox, assert_has};

const SECRETS: [(&str, &str); 4] = [
    ("DATABASE_URL", "postgres://127.0.0.1:1/unused"),
    ("WEBHOOK_SECRET", "whsec_dGVh"),
    ("API_KEY", "the key"),
    ("JWT_SECRET", "a secret of thirty-two bytes or more"),
];

/// Signed with `JWT_SECRET`, and good until 2100.
const BEARER: &str = "authorization: Bearer \
    eyJhbGciOiJIUzI1NiJ9.eyJleHAiOjQxMDI0NDQ4MDB9.X1qBslLP2yWR-rOkzSG8qgSCaFCaPlaafdZH_nuc9P0";

#[test]
#[ignore = "installs the command and builds an app, which takes minutes"]
fn from_nothing_to_an_executable() {
    let (home, _turn) = installed::home();
    home.run(&["create", "shop"]).success();
    let app = home.at("shop");
    assert_has(
        &app.read("Cargo.toml"),
        &format!("git = \"{}\"", *installed::URL),
    );
    add_all_middleware(&app);
    installed::reuse_macros(&app, &installed::checkout());
    write_every_shape_of_route(&app);
    serve_and_edit(&app);
    all_middleware_runs(&app);
    document(&app);
    check_finds_an_open_route(&app);
    is_clean(
        &SECRETS
            .iter()
            .fold(app.clone(), |app, (name, value)| app.with(name, value)),
    );
    other_kinds_of_app_are_clean(&home);
    ships_without_its_source(&home);
}

#[test]
#[ignore = "installs the command and builds an app, which takes minutes"]
fn a_route_that_skips_its_urls_check_is_told_by_the_build_and_stops_the_app() {
    let (home, _turn) = installed::home();
    home.run(&["create", "tenants"]).success();
    let app = home.at("tenants");
    let (check, stray) = (
        "src/api/(in)/orgs/[org]/middleware.write.rs",
        "src/api/(in)/orgs/[id]",
    );
    app.write(
        "src/api/(in)/middleware.rs",
        "pub fn middleware() -> fs_router::Public { fs_router::Public }",
    );
    app.write(
        check,
        r#"use fs_router::Error;
        pub async fn middleware() -> Result<(), Error> { Err(Error::forbidden("Editors only")) }"#,
    );
    // This one passes every request, so it speaks for no URL, and GET is not told.
    app.run(&["new", "/api/orgs/{org}", "--middleware"])
        .success();
    app.run(&["new", &format!("{stray}/labels"), "-m", "get,post"])
        .success();

    let told = app
        .run(&["check"])
        .failure("POST /api/orgs/{id}/labels")
        .stderr;
    let about_it = Vec::from_iter(told.lines().filter(|line| line.contains(stray)));
    assert_eq!(about_it.len(), 2, "{told}");
    assert!(about_it[0].starts_with("warning: tenants@"), "{told}");
    for line in about_it {
        assert_has(line, &format!("{check}:2: rename the folder [id] to [org]"));
    }

    fs::remove_dir_all(app.folder.join(stray)).unwrap();
    app.run(&["new", "/api/orgs/{id}/labels", "-m", "get,post"])
        .success();
    let checked = app.run(&["check"]).success();
    assert!(!checked.stderr.contains("warning"), "{}", checked.stderr);
}

fn add_all_middleware(app: &Sandbox) {
    let listed = app.run(&["list"]).success().stdout;
    let names = listed
        .lines()
        .filter_map(|line| line.split_whitespace().next());
    let printed = app
        .run(&Vec::from_iter(["add"].into_iter().chain(names)))
        .success()
        .stdout;
    assert_eq!(printed.matches(".with(").count(), 15);

    let parts = Vec::from_iter(printed.split("// Save this"));
    let [for_builder, guard, jobs, feed] = parts[..] else {
        panic!("{printed}");
    };
    let file = |part: &str| part.split_once('\n').unwrap().1.to_owned();
    for (name, part) in [("jobs", jobs), ("feed", feed)] {
        app.write(&format!("src/{name}.rs"), file(part));
        // There is no database to open them on.
        let module = format!("#[expect(dead_code)]\nmod {name};\n\nfn router()");
        app.edit("src/main.rs", "fn router()", &module);
    }
    app.edit(
        "src/main.rs",
        ".build()?",
        &format!("{for_builder}.build()?"),
    );
    app.run(&["new", "(staff)/orders"]).success();
    app.write("src/api/(staff)/middleware.rs", file(guard));
    app.write(
        ".env",
        SECRETS
            .map(|(name, value)| format!("{name}='{value}'\n"))
            .concat(),
    );
    app.run(&["fmt"]).success();
}

fn write_every_shape_of_route(app: &Sandbox) {
    for arguments in [
        "users/me --methods post",
        "users/:id --methods get,put",
        "users/:id --methods delete",
        "users/[...rest] --methods any",
        "files/*",
        "odd/:userId/:type/:1st/*",
        "users --middleware",
    ] {
        app.run(&Vec::from_iter(
            ["new"].into_iter().chain(arguments.split(' ')),
        ))
        .success();
    }
}

fn serve_and_edit(app: &Sandbox) {
    let mut server = Running::start(app.command(&app.program, &["serve", "--port", "0"]));
    server.wait_for_server();
    assert_has(&server.get("/api/hello"), "Hello, world!");
    assert_has(&server.get("/api/teas/7"), "404 Not Found");
    routes_agrees_with(&server, app);

    app.run(&["new", "teas/:id"]).success();
    server.wait_for_server();
    assert_has(&server.get("/api/teas/7"), r#"{"id":"7"}"#);

    let route = "src/api/hello/route.rs";
    app.edit(route, "{name}!", "{nobody}!");
    server.wait_for("cannot find value `nobody`");
    server.wait_for("the last good server keeps running");
    assert_has(&server.get("/api/hello"), "Hello, world!");
    app.edit(route, "{nobody}!", "dear {name}!");
    server.wait_for_server();
    assert_has(&server.get("/api/hello"), "Hello, dear world!");
    assert!(server.stop(Signal::INT).success());
    app.edit(route, "dear {name}!", "{name}!");
}

fn document(app: &Sandbox) {
    let document: Value = serde_json::from_str(&app.run(&["openapi"]).success().stdout).unwrap();
    assert_eq!(document["info"]["title"], "shop");
    assert!(
        document["paths"]["/api/users/{id}"]["put"].is_object(),
        "{document:#}"
    );
}

fn check_finds_an_open_route(app: &Sandbox) {
    assert_has(&app.run(&["check"]).success().stdout, "fs-router checked");
    let file = "src/api/users/open/route.rs";
    let told = app.run(&["new", "users/open"]).success().stderr;
    app.run(&["check"])
        .failure(&format!("{file}: GET /api/users/open has no guard"));

    let advice = told.lines().last().unwrap();
    app.write(file, app.read(file) + advice);
    app.run(&["fmt"]).success();
    app.run(&["check"]).success();
}

fn is_clean(app: &Sandbox) {
    app.run(&["fmt", "--check"]).success();
    // As the compiler, clippy needs no second pass over the dependencies.
    let linted = app.with("RUSTC_WORKSPACE_WRAPPER", "clippy-driver");
    let build = ["build", "--all-targets", "--message-format=short"];
    let said = linted.run_other(env!("CARGO"), &build).success().stderr;
    assert!(!said.contains(": warning"), "{said}");
    let tested = linted.run_other(env!("CARGO"), &["test"]).success();
    assert!(!tested.stdout.contains("running 0 tests"));
}

fn other_kinds_of_app_are_clean(home: &Sandbox) {
    for (name, flags) in [
        ("routes-alone", ["--no-pages", "--debug", "--api-prefix=/"]),
        (
            "pages-alone",
            ["--no-api", "--pages-folder=my site", "--pages-prefix=/site"],
        ),
    ] {
        home.run(&[&["create", name][..], &flags].concat())
            .success();
        is_clean(&home.at(name));
    }
}

fn routes_agrees_with(server: &Running, app: &Sandbox) {
    for path in [
        "users/me",
        "users/7/",
        "users",
        "users/me/x%2Fy",
        "users//",
        "files",
        "odd/a/b",
        "files/%FF",
        "files/%2e",
    ] {
        for method in ["GET", "HEAD", "POST", "OPTIONS"] {
            let url = format!("/api/{path}");
            let told = app.run(&["routes", method, &url]);
            let status = told
                .stderr
                .strip_prefix("error: ")
                .map_or("2", |rest| &rest[..3]);
            let response = server.request(method, &url, &[]);
            assert!(
                response.starts_with(&format!("HTTP/1.1 {status}")),
                "{method} {url}: {status}\n{response}"
            );
        }
    }
}

/// A small app, since a release build compiles every dependency again.
fn ships_without_its_source(home: &Sandbox) {
    home.run(&["create", "tearoom"]).success();
    let app = home.at("tearoom");
    app.run(&["new", "teas/:id"]).success();
    app.run(&["build:executable"]).success();
    let shipped = home.folder.join("shipped");
    fs::rename(app.folder.join(".build/tearoom"), &shipped).unwrap();
    fs::remove_dir_all(&app.folder).unwrap();

    let mut server = Running::start(home.with("PORT", "0").command(shipped, &[]));
    server.wait_for_server();
    assert_has(&server.get("/"), "<h1>tearoom</h1>");
    assert_has(&server.get("/docs"), "swagger");
    assert_has(&server.get("/api/teas/7"), r#"{"id":"7"}"#);
    assert_has(&server.get("/api/hello?name=Ada"), "Hello, Ada!");
}

fn all_middleware_runs(app: &Sandbox) {
    let mut server = Running::start(app.command(&app.program, &["serve", "--port", "0"]));
    server.wait_for_server();
    assert_has(&server.get("/"), "<h1>shop</h1>");
    assert_has(&server.get("/docs"), "swagger");
    let hello = server.get("/api/hello?name=Ada");
    for part in [
        "Hello, Ada!",
        "etag:",
        "ratelimit-limit:",
        "content-security-policy:",
        "x-request-id:",
    ] {
        assert_has(&hello, part);
    }

    let orders = |headers| server.request("GET", "/api/orders", headers);
    assert_has(&orders(&[BEARER]), "401 Unauthorized");
    assert_has(&orders(&["x-api-key: the key"]), "401 Unauthorized");
    assert_has(
        &orders(&["x-api-key: the key", BEARER]),
        "webhook-signature",
    );
}
