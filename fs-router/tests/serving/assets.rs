//! Which files a handler can serve from a folder, and as what.

use std::fs;
use std::net::SocketAddr;
use std::os::unix::fs::symlink;
use std::os::unix::net::UnixListener;
use std::path::PathBuf;

use fs_router::Folder;
use fs_router::prelude::*;
use http_body_util::BodyExt;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use tempfile::TempDir;
use testkit::{Reply, get};

use crate::site::{app, on_get, serve, soon};

/// A served folder, `public`, inside one that is not.
pub struct Shelf {
    outer: TempDir,
    pub address: SocketAddr,
}

impl Shelf {
    pub async fn new() -> Self {
        let outer = tempfile::tempdir().unwrap();
        fs::create_dir(outer.path().join("public")).unwrap();
        let address = serve(app(download(Assets::new(outer.path().join("public"))))).await;
        Self { outer, address }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.outer.path().join("public").join(name)
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// The name goes in the query, past the router's own checks of a path.
    async fn ask(&self, name: &str) -> Reply {
        let name = utf8_percent_encode(name, NON_ALPHANUMERIC);
        soon(get(&format!("/?name={name}")).send_to(self.address)).await
    }
}

#[derive(Deserialize, JsonSchema)]
struct Wanted {
    name: Option<String>,
}

fn download(assets: Assets) -> Folder {
    let handler =
        move |Path(path): Path<String>, Query(wanted): Query<Wanted>, headers: HeaderMap| {
            let assets = assets.clone();
            async move { assets.serve(&wanted.name.unwrap_or(path), &headers).await }
        };
    Folder::new().folder("[...path]", on_get(handler))
}

#[tokio::test]
async fn a_wildcard_finds_files_at_any_depth_and_by_any_name() {
    let shelf = Shelf::new().await;
    for (name, url) in [
        ("a/b/c.txt", "/a/b/c.txt"),
        ("menü 100%.txt", "/men%C3%BC%20100%25.txt"),
        ("two..dots", "/two..dots"),
        (".well-known/security.txt", "/.well-known/security.txt"),
    ] {
        shelf.put(name, name);
        assert_eq!(get(url).send_to(shelf.address).await.text(), name);
    }
}

#[tokio::test]
async fn the_type_follows_the_name_and_only_utf8_is_called_so() {
    let shelf = Shelf::new().await;
    let cut_by_the_sample = format!("a{}", "é".repeat(8 << 10));
    let cases: [(_, &[u8], _); 9] = [
        ("a.txt", "café".as_bytes(), "text/plain; charset=utf-8"),
        (
            "long.txt",
            cut_by_the_sample.as_bytes(),
            "text/plain; charset=utf-8",
        ),
        ("empty.txt", b"", "text/plain; charset=utf-8"),
        ("latin.txt", b"caf\xE9", "text/plain"),
        ("wide.txt", b"t\0e\0a\0", "text/plain"),
        ("A.PNG", b"\x89PNG", "image/png"),
        ("a.svg", b"<svg/>", "image/svg+xml"),
        ("a.wasm", b"\0asm", "application/wasm"),
        ("no-extension", b"<html>", "application/octet-stream"),
    ];
    for (name, bytes, media_type) in cases {
        shelf.put(name, bytes);
        let reply = shelf.ask(name).await;
        assert_eq!(reply.header("content-type"), Some(media_type), "{name}");
        assert_eq!(reply.body, bytes);
    }
}

#[tokio::test]
async fn no_name_leads_out_of_the_folder_or_to_a_dotfile() {
    let shelf = Shelf::new().await;
    for name in [
        "../secret",
        "../public-not/secret",
        ".env",
        ".git/config",
        "a/.key",
        ".well-known/.key",
    ] {
        shelf.put(name, "secret");
    }
    let absolute = shelf.outer.path().join("secret");
    for name in [
        "../secret",
        "a/../../secret",
        "../public-not/secret",
        "..\\secret",
        absolute.to_str().unwrap(),
        ".env",
        "./.env",
        ".git/config",
        "a/.key",
        ".well-known/.key",
        ".well-known/../.env",
    ] {
        assert_eq!(shelf.ask(name).await.status, 404, "{name}");
    }
    for (url, status) in [
        ("/../secret", 400),
        ("/%2e%2e/secret", 400),
        ("/..%2Fsecret", 404),
        ("/%2Eenv", 404),
    ] {
        assert_eq!(
            get(url).send_to(shelf.address).await.status,
            status,
            "{url}"
        );
    }
}

#[tokio::test]
async fn a_link_is_followed_only_to_what_could_be_asked_for_by_name() {
    let shelf = Shelf::new().await;
    for name in ["open.txt", ".env", "../secret", "../public-not/secret"] {
        shelf.put(name, "text");
    }
    for (link, target, asked, status) in [
        ("alias", "open.txt", "alias", 200),
        ("out", "../secret", "out", 404),
        ("up", "..", "up/secret", 404),
        ("beside", "../public-not", "beside/secret", 404),
        ("hidden", ".env", "hidden", 404),
        ("broken", "nowhere", "broken", 404),
        ("loop", "loop", "loop", 404),
    ] {
        symlink(target, shelf.path(link)).unwrap();
        assert_eq!(shelf.ask(asked).await.status, status, "{link}");
    }
}

#[tokio::test]
async fn whatever_is_no_file_gets_the_same_404() {
    let shelf = Shelf::new().await;
    shelf.put("folder/file", "text");
    let _socket = UnixListener::bind(shelf.path("socket")).unwrap();
    let (missing, long) = (shelf.ask("missing").await, "a".repeat(5000));
    assert_eq!(missing.status, 404);
    for name in [
        "",
        "folder",
        "folder/",
        "folder//file",
        "folder/file/more",
        "socket",
        "a\0b",
        &long,
    ] {
        assert_eq!(shelf.ask(name).await.body, missing.body, "{name:?}");
    }
}

#[tokio::test]
async fn the_folder_itself_may_be_a_link_or_lie_in_a_hidden_one() {
    let shelf = Shelf::new().await;
    shelf.put(".releases/1/file", "text");
    symlink(".releases/1", shelf.path("current")).unwrap();
    let address = serve(app(download(Assets::new(shelf.path("current"))))).await;
    assert_eq!(get("/file").send_to(address).await.text(), "text");
}

#[tokio::test]
async fn a_folder_that_is_missing_is_the_fault_of_the_server() {
    let shelf = Shelf::new().await;
    fs::remove_dir(shelf.path("")).unwrap();
    let reply = shelf.ask("file").await;
    assert_eq!(
        (reply.status.as_u16(), reply.text()),
        (500, "Internal Server Error")
    );
}

#[tokio::test]
async fn a_file_that_shrinks_on_the_way_never_looks_whole() {
    let shelf = Shelf::new().await;
    let file = fs::File::create(shelf.path("large")).unwrap();
    file.set_len(1 << 30).unwrap();
    let response = get("/large").open_at(shelf.address).await;
    assert_eq!(response.headers()["content-length"], "1073741824");
    file.set_len(0).unwrap();
    assert!(soon(response.into_body().collect()).await.is_err());
}
