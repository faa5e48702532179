//! Where an uploaded file waits, and when it goes.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use fs_router::Folder;
use fs_router::prelude::*;
use testkit::Reply;

use crate::form_data::{Albums, MEDIA_TYPE, Parts, albums, post};
use crate::site::{app, eventually, on_any, serve};
use crate::wire::send;

#[derive(Deserialize, JsonSchema)]
struct Scan {
    page: Upload,
}

async fn upload(route: Folder, spool: &Path) -> Reply {
    let address = serve(app(route).upload_folder(spool)).await;
    let reply = post(Parts::default().file("page", "a", "new").bytes())
        .send_to(address)
        .await;
    assert_eq!(spool.read_dir().unwrap().count(), 0);
    reply
}

fn keep_at(destination: PathBuf) -> Folder {
    on_any(move |Multipart(scan): Multipart<Scan>| {
        let kept = scan.page.persist(destination.clone());
        async { kept.await.map_err(Error::from) }
    })
}

#[tokio::test]
async fn a_kept_file_replaces_the_one_there_in_a_single_step() {
    // Where it exists, `/dev/shm` is another file system, which a rename cannot reach.
    let elsewhere = tempfile::tempdir_in("/dev/shm").into_iter();
    for folder in elsewhere.chain([tempfile::tempdir().unwrap()]) {
        let (spool, kept) = (tempfile::tempdir().unwrap(), folder.path().join("kept"));
        fs::write(&kept, "old").unwrap();
        let being_read = fs::File::open(&kept).unwrap();
        assert_eq!(
            upload(keep_at(kept.clone()), spool.path()).await.status,
            200
        );

        assert_eq!(fs::read_to_string(&kept).unwrap(), "new");
        assert_eq!(std::io::read_to_string(being_read).unwrap(), "old");
        assert_eq!(kept.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[tokio::test]
async fn a_file_is_removed_when_keeping_it_fails_or_the_handler_panics() {
    async fn panics(Multipart(scan): Multipart<Scan>) {
        panic!("{}", scan.page.file_name());
    }
    let spool = tempfile::tempdir().unwrap();
    for route in [keep_at(spool.path().join("no/such/folder")), on_any(panics)] {
        assert_eq!(upload(route, spool.path()).await.status, 500);
    }
}

#[tokio::test]
async fn whole_and_partial_files_are_removed_when_the_client_hangs_up() {
    let albums = Albums::new().await;
    let body = Parts::default()
        .file("cover", "a", "whole")
        .file("photo", "b", [b'a'; 1000])
        .bytes();
    let head = format!(
        "POST / HTTP/1.1\r\nhost: test\r\ncontent-type: {MEDIA_TYPE}\r\ncontent-length: {}\r\n\r\n",
        body.len()
    );
    let stream = send(albums.address, [head.as_bytes(), &body[..500]].concat()).await;
    eventually(async || albums.spooled() == 2).await;
    drop(stream);
    eventually(async || albums.spooled() == 0).await;
    assert_eq!(albums.send(post(body)).await.status, 200);
}

#[tokio::test]
async fn a_folder_that_is_missing_fails_the_build_or_else_the_request() {
    let running = Albums::new().await;
    fs::remove_dir(running.spool.path()).unwrap();
    let error = albums(&running.spool).build().unwrap_err().to_string();
    assert!(error.contains("is not a folder: create it"), "{error}");

    let reply = post(Parts::default().file("cover", "a", "bytes").bytes())
        .send_to(running.address)
        .await;
    assert_eq!(
        (reply.status.as_u16(), reply.text()),
        (500, "Internal Server Error")
    );
}
