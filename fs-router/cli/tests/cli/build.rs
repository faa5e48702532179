use std::fs;

use crate::sandbox::{Sandbox, assert_has};

const MAIN: &str = r#"fn main() { print!("debug: {}", cfg!(debug_assertions)) }"#;

/// The size of the executable whose path the command printed, once that has run.
fn built_size(app: &Sandbox, arguments: &[&str]) -> u64 {
    let built = app.run(arguments).success();
    assert_has(&built.stderr, "iB)");
    let path = app.folder.join(built.stdout.trim_end());
    assert_eq!(app.run_other(&path, &[]).stdout, "debug: false");
    fs::metadata(path).unwrap().len()
}

#[test]
fn minifying_shrinks_the_executable_and_debug_info_grows_it() {
    let app = Sandbox::plain(MAIN);
    let plain = built_size(&app, &["build"]);
    assert!(built_size(&app, &["build", "--debug-info"]) > plain);
    let minified = built_size(&app, &["build", "--minify", "--outfile", "out/my app"]);
    assert!(minified < plain);
    assert!(app.has("out/my app"));

    assert_eq!(built_size(&app.at("src"), &["build:executable"]), minified);
    assert!(app.has(&format!(".build/plain{}", std::env::consts::EXE_SUFFIX)));
    assert_eq!(
        built_size(&app, &["build:executable", "--no-minify"]),
        plain
    );
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn an_executable_for_a_target_carries_its_name() {
    let app = Sandbox::plain(MAIN);
    built_size(&app, &["build:executable", "--target", "linux-x64"]);
    assert!(app.has(".build/plain-linux-x64"));
}

#[test]
fn a_profile_cannot_turn_on_the_debug_assertions_that_keep_pages_out() {
    let app = Sandbox::plain("const _: () = assert!(!cfg!(debug_assertions));\nfn main() {}");
    let manifest = app.read("Cargo.toml") + "\n[profile.release]\ndebug-assertions = true\n";
    app.write("Cargo.toml", manifest);
    app.run(&["build"]).success();
}

#[test]
fn a_bad_target_is_refused_before_the_build() {
    let app = Sandbox::plain(MAIN);
    app.run(&["build", "--target", "linux-x86"])
        .failure("did you mean linux-x64?");
    app.run(&["build:executable", "--target", "s390x-unknown-linux-gnu"])
        .failure("rustup target add s390x-unknown-linux-gnu");
    assert!(!app.has("target"));
}

#[test]
fn an_outfile_never_replaces_source() {
    let app = Sandbox::plain(MAIN);
    app.run(&["build", "-o", "src/main.rs"])
        .failure("would be lost");
    assert_eq!(app.read("src/main.rs"), MAIN);
}

#[test]
fn one_of_several_binaries_has_to_be_chosen() {
    let app = Sandbox::plain("fn main() { broken }");
    app.write("src/bin/worker.rs", MAIN);
    app.run(&["build"])
        .failure("choose one with --bin: plain, worker");
    app.run(&["build", "--bin", "nope"])
        .failure("no binary named nope");
    app.run(&["build", "--bin", "plain"])
        .failure("cannot find value `broken`");
    built_size(&app, &["build", "--bin", "worker"]);
}
