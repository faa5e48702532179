//! Multipart bodies, and a route that tells what it made of one.

use std::net::SocketAddr;

use fs_router::prelude::*;
use fs_router::{Builder, Limits};
use serde_json::Value;
use tempfile::TempDir;
use testkit::{Call, Reply, request};

use crate::site::{app, on_any, serve};

pub const MEDIA_TYPE: &str = "multipart/form-data; boundary=edge";

#[derive(Clone, Default)]
pub struct Parts(Vec<u8>);

impl Parts {
    /// `head` is what follows `Content-Disposition: form-data; `.
    pub fn raw(mut self, head: impl AsRef<[u8]>, content: impl AsRef<[u8]>) -> Self {
        let start = b"--edge\r\nContent-Disposition: form-data; ";
        self.0
            .extend([start, head.as_ref(), b"\r\n\r\n", content.as_ref(), b"\r\n"].concat());
        self
    }

    pub fn text(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.raw(format!("name=\"{name}\""), content)
    }

    pub fn file(self, name: &str, file_name: &str, content: impl AsRef<[u8]>) -> Self {
        self.raw(
            format!("name=\"{name}\"; filename=\"{file_name}\""),
            content,
        )
    }

    pub fn bytes(&self) -> Vec<u8> {
        [&self.0[..], b"--edge--\r\n"].concat()
    }
}

pub fn post(body: impl Into<Body>) -> Call {
    request("POST", "/")
        .header("content-type", MEDIA_TYPE)
        .body(body)
}

/// `bytes` in pieces, with no length declared.
pub fn in_pieces(bytes: &[u8], length: usize) -> Body {
    let pieces: Vec<_> = bytes.chunks(length).map(Bytes::copy_from_slice).collect();
    Body::from_stream(futures_util::stream::iter(
        pieces.into_iter().map(std::io::Result::Ok),
    ))
}

#[derive(Deserialize, JsonSchema)]
struct Album {
    title: Option<String>,
    #[schemars(range(min = 1900))]
    year: Option<u16>,
    tag: Vec<String>,
    cover: Option<Upload>,
    photo: Vec<Upload>,
}

async fn tell(Multipart(album): Multipart<Album>) -> Json<Value> {
    let show = |file: &Upload| {
        let bytes = std::fs::read(file.path()).unwrap();
        assert_eq!(file.size(), bytes.len() as u64);
        let content = bytes.escape_ascii().to_string();
        json!({ "name": file.file_name(), "type": file.content_type(), "content": content })
    };
    Json(json!({
        "title": album.title,
        "year": album.year,
        "tag": album.tag,
        "cover": album.cover.as_ref().map(show),
        "photo": album.photo.iter().map(show).collect::<Vec<_>>(),
    }))
}

pub fn albums(spool: &TempDir) -> Builder {
    app(on_any(tell)).upload_folder(spool.path())
}

pub struct Albums {
    pub spool: TempDir,
    pub address: SocketAddr,
}

impl Albums {
    pub async fn new() -> Self {
        Self::limited(Limits::new()).await
    }

    pub async fn limited(limits: Limits) -> Self {
        let spool = tempfile::tempdir().unwrap();
        let address = serve(albums(&spool).limits(limits)).await;
        Self { spool, address }
    }

    /// Whatever the answer, no file outlives it.
    pub async fn send(&self, call: Call) -> Reply {
        let reply = call.send_to(self.address).await;
        assert_eq!(self.spooled(), 0, "{reply:?}");
        reply
    }

    pub async fn json(&self, parts: Parts) -> Value {
        serde_json::from_slice(&self.send(post(parts.bytes())).await.body).unwrap()
    }

    pub fn spooled(&self) -> usize {
        self.spool.path().read_dir().unwrap().count()
    }
}

#[track_caller]
pub fn assert_refused(reply: &Reply, status: u16, words: &str) {
    assert!(
        reply.status == status && reply.text().contains(words),
        "{reply:?}"
    );
}
