//! A folder that handlers serve files from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use http::{HeaderMap, StatusCode};
use onion::{IntoResponse, Refusal, Response};

use super::content::{Content, is_hidden, missing};
use crate::describe::Binary;
use crate::{DescribeResponse, Operation};

/// A folder on disk that handlers serve files from, under names that clients choose.
///
/// No name leads out of the folder, through a link or otherwise, nor to a dotfile. Files are
/// streamed, with ranges and an `ETag`.
///
/// ```
/// use fs_router::prelude::*;
///
/// // In `downloads/[...name]/route.rs`
/// pub async fn get(Path(name): Path<String>, headers: HeaderMap) -> Result<Asset, Error> {
///     Assets::new("downloads").serve(&name, &headers).await
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Assets(Arc<Path>);

impl Assets {
    /// The files in `folder`. A relative path counts from the working folder.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self(folder.into().into())
    }

    /// The file `name`, which may hold slashes, as the answer to a request with these `headers`.
    ///
    /// A name that is missing or not allowed is a 404, a range outside the file a 416, and an
    /// `If-Match` for another version a 412.
    pub async fn serve(&self, name: &str, headers: &HeaderMap) -> Result<Asset, Refusal> {
        let is_allowed = |part: &str| {
            let names_a_drive = cfg!(windows) && part.contains(':');
            !(part.is_empty() || is_hidden(part) || part.contains('\\') || names_a_drive)
        };
        if !name.split('/').all(is_allowed) {
            return Err(missing());
        }
        Content::open(&self.0, name)
            .await?
            .respond(headers)
            .map(Asset)
    }
}

/// A file from [`Assets`], as a response.
#[derive(Debug)]
#[must_use]
pub struct Asset(Response);

impl IntoResponse for Asset {
    fn into_response(self) -> Response {
        self.0
    }
}

impl DescribeResponse for Asset {
    fn describe(operation: &mut Operation) {
        operation
            .response(StatusCode::OK, "The file")
            .response_body::<Binary>(StatusCode::OK, "*/*")
            .response(StatusCode::PARTIAL_CONTENT, "The range that was asked for")
            .response_body::<Binary>(StatusCode::PARTIAL_CONTENT, "*/*")
            .response(StatusCode::NOT_MODIFIED, "The client's copy is current");
    }
}
