use crate::sandbox::{Sandbox, assert_has};

/// Does what the router's `build()` does when it is asked for the document.
const APP: &str = r##"fn main() {
    println!("start-up noise");
    let document = format!(r#"{{"paths":{{"/a":{{"get":{}}}}}}}"#, std::env::var("VALUE").unwrap());
    std::fs::write(std::env::var("FS_ROUTER_OPENAPI").unwrap(), document).unwrap();
}"##;

#[test]
fn the_document_is_printed_written_and_checked() {
    let app = Sandbox::plain(APP);
    app.write(".env", "VALUE=1");
    let document = "{\"paths\":{\"/a\":{\"get\":1}}}\n";
    assert_eq!(app.run(&["openapi"]).success().stdout, document);

    let check = ["openapi", "--check", "api.json"];
    app.run(&check)
        .failure("fs-router openapi --outfile api.json");
    app.run(&["openapi", "--outfile", "api.json"]).success();
    assert_eq!(app.read("api.json"), document);
    app.run(&check).success();

    app.write(
        "api.json",
        format!("\u{feff}{}", document.replace('{', "{\r\n  ")),
    );
    app.run(&check).success();
    app.with("VALUE", "2")
        .run(&check)
        .failure("api.json is stale: it differs at #/paths/~1a/get");
}

#[test]
fn an_app_that_writes_no_document_leaves_the_old_copy() {
    let app = Sandbox::plain("fn main() {}");
    app.write("api.json", "{}");
    let failed = app
        .run(&["openapi", "-o", "api.json"])
        .failure("wrote no document");
    assert_has(&failed.stderr, "feature `openapi`");

    app.write("src/main.rs", "fn main() -> Result<(), u8> { Err(7) }");
    let failed = app.run(&["openapi", "-o", "api.json"]).failure("Error: 7");
    assert_has(&failed.stderr, "mend what it reports above");
    assert_eq!(app.read("api.json"), "{}");
}
