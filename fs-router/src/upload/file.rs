//! One uploaded file.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use tempfile::{NamedTempFile, TempPath};

use crate::describe::Binary;

/// A file in a [`Multipart`](crate::Multipart) body. It waits in a temporary file, which is
/// removed when this and its clones are dropped.
#[derive(Clone, Debug)]
pub struct Upload {
    pub(super) path: Arc<TempPath>,
    pub(super) file_name: String,
    pub(super) content_type: Option<String>,
    pub(super) size: u64,
}

impl Upload {
    /// The name that the client gave, without folders or control characters. It may be empty, and
    /// it may be the name of a file that you already have.
    pub fn file_name(&self) -> &str {
        &self.file_name
    }

    /// The media type that the client claims.
    pub fn content_type(&self) -> Option<&str> {
        self.content_type.as_deref()
    }

    /// The length in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The temporary file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Keeps the file by moving it to `destination`, in place of any file there. On Unix, only its
    /// owner can read it.
    pub async fn persist(self, destination: impl AsRef<Path>) -> io::Result<()> {
        match tokio::fs::rename(self.path(), &destination).await {
            Err(error) if error.kind() == ErrorKind::CrossesDevices => {
                let destination = destination.as_ref().to_owned();
                tokio::task::spawn_blocking(move || self.copy_to(&destination)).await?
            }
            outcome => outcome,
        }
    }

    /// The copy gets its name once it is whole, so that nobody reads half of it and a full disk
    /// does not cost the file that was there.
    fn copy_to(&self, destination: &Path) -> io::Result<()> {
        let mut copy = NamedTempFile::new_in(destination.parent().unwrap_or(destination))?;
        io::copy(&mut File::open(self.path())?, copy.as_file_mut())?;
        copy.persist(destination)?;
        Ok(())
    }
}

thread_local! {
    /// serde carries no context, so a file stands in the JSON as its place in this list.
    static OFFERED: RefCell<Vec<Upload>> = const { RefCell::new(Vec::new()) };
}

/// Lets `deserialize` pick from `files`.
pub(super) fn offering<T>(files: Vec<Upload>, deserialize: impl FnOnce() -> T) -> T {
    /// Withdraws the offer after a panic too.
    struct Offer;

    impl Drop for Offer {
        fn drop(&mut self) {
            OFFERED.take();
        }
    }

    OFFERED.set(files);
    let _offer = Offer;
    deserialize()
}

impl<'de> Deserialize<'de> for Upload {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let index = String::deserialize(deserializer)?.parse::<usize>().ok();
        let file = OFFERED.with_borrow(|files| files.get(index?).cloned());
        file.ok_or_else(|| D::Error::custom("must be a file in a multipart body"))
    }
}

impl JsonSchema for Upload {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Upload".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        Binary::json_schema(generator)
    }
}
