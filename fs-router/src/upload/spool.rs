//! Writing a file to disk as it arrives.
//!
//! The file is open only while a piece is written or read, and never while a client is waited for. So
//! uploads take a few descriptors, however many there are and however slowly they come.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use onion::Refusal;
use tempfile::TempPath;
use tokio::sync::Semaphore;

/// Descriptors belong to the process, and so does this.
static OPEN_FILES: Semaphore = Semaphore::const_new(16);

pub(super) async fn create(folder: &Path) -> Result<Arc<TempPath>, Refusal> {
    let folder = folder.to_owned();
    let create = move || {
        tempfile::Builder::new()
            .prefix("upload-")
            .tempfile_in(folder)
    };
    with_a_file(move || Ok(create()?.into_temp_path().into())).await
}

pub(super) async fn append(path: &Arc<TempPath>, piece: Bytes) -> Result<(), Refusal> {
    let path = Arc::clone(path);
    with_a_file(move || {
        OpenOptions::new()
            .append(true)
            .open(&*path)?
            .write_all(&piece)
    })
    .await
}

/// The file's content, a piece at a time.
#[cfg(feature = "decompression")]
pub(super) fn read(
    path: Arc<TempPath>,
) -> impl futures_util::Stream<Item = Result<Bytes, Refusal>> {
    use std::io::{Read, Seek, SeekFrom};

    const PIECE: u64 = 64 << 10;
    futures_util::stream::try_unfold((path, 0), |(path, start)| {
        with_a_file(move || {
            let mut file = std::fs::File::open(&*path)?;
            let mut piece = Vec::with_capacity(PIECE as usize);
            file.seek(SeekFrom::Start(start))?;
            let end = start + file.take(PIECE).read_to_end(&mut piece)? as u64;
            Ok((end > start).then(|| (piece.into(), (path, end))))
        })
    })
}

async fn with_a_file<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> Result<T, Refusal> {
    let permit = OPEN_FILES.acquire().await?;
    let outcome = tokio::task::spawn_blocking(move || (work(), permit).0);
    Ok(outcome.await??)
}
