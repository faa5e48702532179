//! A real API's routes, as a tree on disk.

use std::collections::BTreeMap;

use crate::package::Package;

/// One operation a line: the method, a tab, and the path in folder syntax.
const OWN: &str = "GET\t/teas
POST\t/teas
GET\t/teas/[tea]
DELETE\t/teas/[tea]
GET\t/teas/[tea]/harvests/latest
GET\t/teas/[tea]/harvests/[year]
PUT\t/teas/[tea]/photos/[...path]
PATCH\t/growers/[grower]/gardens/[garden]
";

const APP: &str = r#"
mod api { fs_router::include_routes!("src/api"); }
pub fn builder() -> fs_router::Builder { fs_router::FsRouter::builder(api::manifest()).prefix("/") }
pub fn echo(label: &str, params: &fs_router::Params) -> String {
    params.iter().fold(label.to_owned(), |text, (name, value)| format!("{text} {name}={value}"))
}"#;

/// A request for an operation, and what its handler makes of it.
fn exchange(method: &str, path: &str) -> (String, String) {
    let (mut request, mut answer) = (format!("{method} "), format!("{method} {path}"));
    for (depth, folder) in path.split('/').enumerate().skip(1) {
        let Some(name) = folder
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
        else {
            request += &format!("/{folder}");
            continue;
        };
        let (name, value) = match name.strip_prefix("...") {
            Some(name) => (name, format!("deep/value{depth}")),
            None => (name, format!("value{depth}")),
        };
        request += &format!("/{value}");
        answer += &format!(" {name}={value}");
    }
    (request, answer)
}

#[test]
#[ignore = "builds an app of some hundred routes"]
fn each_listed_operation_reaches_its_own_handler_with_its_parameters() {
    let listing = testkit::with_shared_data(OWN, "github-routes.tsv").concat();
    let operations = Vec::from_iter(listing.lines().map(|line| line.split_once('\t').unwrap()));

    let mut files = BTreeMap::<_, String>::new();
    for (method, path) in &operations {
        *files.entry(path).or_default() += &format!(
            "pub async fn {}(params: fs_router::Params) -> String {{ crate::app::echo(\"{method} {path}\", &params) }}\n",
            method.to_lowercase()
        );
    }
    let package = Package::new("github");
    package.write("src/app.rs", APP);
    for (path, handlers) in files {
        package.write(&format!("src/api{path}/route.rs"), handlers);
    }
    package.expect(&Vec::from_iter(
        operations
            .iter()
            .map(|(method, path)| exchange(method, path)),
    ));
}
