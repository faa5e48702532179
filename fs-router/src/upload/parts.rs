//! Reading the parts of a multipart body as they arrive.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::task::{Poll, ready};

use bytes::Bytes;
use futures_util::Stream;
use http_body::Body as _;
use multer::Field;
use onion::{Body, Refusal, Request, RequestPart};
use tokio::io::AsyncWriteExt;

use super::Upload;
use crate::Limits;
use crate::extract::body;
use crate::limits::size;
use crate::router::Matched;
use crate::validate::coerce::Pair;
use crate::validate::shape::Fields;
use crate::validate::{Findings, charset};

/// How much multer may hold without giving any of it out, as it does for a part's headers.
const MOST_HELD: u64 = 1 << 20;

pub(super) struct Received {
    /// A file stands among them as its index in `files`.
    pub(super) pairs: Vec<Pair<'static>>,
    pub(super) files: Vec<Upload>,
    pub(super) findings: Findings,
}

struct Receiver {
    received: Received,
    folder: PathBuf,
    /// The text fields are held in memory, so together they have a buffered body's limit.
    text_limit: u64,
    text_length: u64,
    /// The bytes that multer has taken since it last gave something out.
    held: Arc<AtomicU64>,
}

pub(super) async fn receive(request: Request, fields: &Fields) -> Result<Received, Refusal> {
    let (mut head, content) = request.into_parts();
    let media_type =
        body::media_type(&head.headers).filter(|own| own.essence_str() == "multipart/form-data");
    let boundary = media_type
        .as_ref()
        .and_then(|own| own.get_param(mime::BOUNDARY))
        .ok_or_else(|| {
            body::unsupported(
                "Send the body with Content-Type: multipart/form-data, and its boundary".into(),
            )
        })?;
    body::refuse_compressed(&head.headers)?;
    let limits = Limits::of(&head.extensions);
    if content.size_hint().lower() > limits.upload {
        return Err(body::too_large(limits.upload));
    }

    let folder = Matched::of(&head.extensions)
        .and_then(|matched| matched.endpoint.settings.upload_folder.clone());
    let mut receiver = Receiver {
        received: Received {
            pairs: Vec::new(),
            files: Vec::new(),
            findings: Findings::new(RequestPart::Body, limits),
        },
        folder: folder.unwrap_or_else(std::env::temp_dir),
        text_limit: body::limit(&mut head.extensions),
        text_length: 0,
        held: Arc::default(),
    };
    let pieces = paced(content, limits.upload, Arc::clone(&receiver.held));
    let mut multipart = multer::Multipart::new(pieces, boundary.as_str());
    while let Some(part) = multipart.next_field().await.map_err(refuse)? {
        if part.index() == limits.pairs {
            return Err(invalid(format!(
                "has more than the limit of {} parts",
                limits.pairs
            )));
        }
        receiver.part(part, fields).await?;
    }
    Ok(receiver.received)
}

impl Receiver {
    async fn part(&mut self, mut part: Field<'_>, fields: &Fields) -> Result<(), Refusal> {
        self.held.store(0, Relaxed);
        let name = part.name().unwrap_or_default().to_owned();
        self.count_text(name.len())?;
        let takes_file = fields.kind(&name).map(|kind| kind.each().file);
        let value = match (takes_file, part.file_name()) {
            (None, _) => Some(String::new()),
            (Some(true), Some(_)) => self.file(&mut part).await?,
            (Some(true), None) => {
                if self.chunk(&mut part).await?.is_some() {
                    self.received.findings.add_for(&name, "must be a file");
                }
                None
            }
            // Some clients give every part a file name, so a file counts as text where text belongs.
            (Some(false), _) => self.text(&mut part, &name).await?,
        };
        while self.chunk(&mut part).await?.is_some() {}
        self.received
            .pairs
            .extend(value.map(|value| (name.into(), value.into())));
        Ok(())
    }

    async fn chunk(&self, part: &mut Field<'_>) -> Result<Option<Bytes>, Refusal> {
        loop {
            let chunk = part.chunk().await.map_err(refuse)?;
            self.held.store(0, Relaxed);
            if !chunk.as_ref().is_some_and(Bytes::is_empty) {
                return Ok(chunk);
            }
        }
    }

    fn count_text(&mut self, length: usize) -> Result<(), Refusal> {
        self.text_length += length as u64;
        if self.text_length <= self.text_limit {
            return Ok(());
        }
        let message = format!(
            "The text fields are larger than the limit of {}",
            size(self.text_limit)
        );
        Err(body::too_large(self.text_limit).with_message(message))
    }

    async fn text(&mut self, part: &mut Field<'_>, name: &str) -> Result<Option<String>, Refusal> {
        let declared = part
            .content_type()
            .map(body::declared_charset)
            .transpose()?
            .flatten();
        let mut bytes = Vec::new();
        while let Some(chunk) = self.chunk(part).await? {
            self.count_text(chunk.len())?;
            bytes.extend_from_slice(&chunk);
        }
        let (marked, length) = encoding_rs::Encoding::for_bom(&bytes).unzip();
        let text = charset::decode(&bytes[length.unwrap_or(0)..], marked.or(declared));
        Ok(text
            .map_err(|fault| self.received.findings.add_for(name, fault))
            .ok()
            .map(Into::into))
    }

    async fn file(&mut self, part: &mut Field<'_>) -> Result<Option<String>, Refusal> {
        let mut chunk = self.chunk(part).await?;
        // This is what a browser sends for a file input that was left empty.
        if chunk.is_none() && part.file_name() == Some("") {
            return Ok(None);
        }
        let (mut file, path) = temporary_file(&self.folder).await?;
        let mut size = 0;
        while let Some(bytes) = chunk {
            file.write_all(&bytes).await?;
            size += bytes.len() as u64;
            chunk = self.chunk(part).await?;
        }
        file.flush().await?;

        let upload = Upload {
            path: Arc::new(path),
            file_name: plain_name(part.file_name().unwrap_or_default()),
            content_type: part.content_type().map(ToString::to_string),
            size,
        };
        self.count_text(upload.file_name.len() + upload.content_type().map_or(0, str::len))?;
        self.received.files.push(upload);
        Ok(Some((self.received.files.len() - 1).to_string()))
    }
}

async fn temporary_file(folder: &Path) -> Result<(tokio::fs::File, tempfile::TempPath), Refusal> {
    let folder = folder.to_owned();
    let create = move || {
        tempfile::Builder::new()
            .prefix("upload-")
            .tempfile_in(folder)
    };
    let (file, path) = tokio::task::spawn_blocking(create).await??.into_parts();
    Ok((file.into(), path))
}

fn plain_name(sent: &str) -> String {
    let last = sent.rsplit(['/', '\\']).next().unwrap_or_default();
    let name: String = last
        .chars()
        .filter(|character| !character.is_control())
        .collect();
    if matches!(&*name, "." | "..") {
        String::new()
    } else {
        name
    }
}

/// A refusal on its way through multer.
#[derive(Debug)]
struct Passed(Refusal);

impl std::fmt::Display for Passed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Passed {}

/// The body with a pause after each piece. multer reads for as long as a stream is ready, and
/// would otherwise gather a fast upload in memory.
fn paced(
    body: Body,
    limit: u64,
    held: Arc<AtomicU64>,
) -> impl Stream<Item = Result<Bytes, Passed>> {
    let (mut pieces, mut total, mut pauses) = (body.into_data_stream(), 0, false);
    futures_util::stream::poll_fn(move |context| {
        if std::mem::take(&mut pauses) {
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        let piece = ready!(Pin::new(&mut pieces).poll_next(context));
        pauses = true;
        let checked = piece.map(|piece| {
            let piece = piece.map_err(body::unreadable)?;
            total += piece.len() as u64;
            if total > limit {
                Err(body::too_large(limit))
            } else if held.fetch_add(piece.len() as u64, Relaxed) > MOST_HELD {
                Err(invalid(format!(
                    "has over {} of part headers, or lacks its boundary",
                    size(MOST_HELD)
                )))
            } else {
                Ok(piece)
            }
        });
        Poll::Ready(checked.map(|piece| piece.map_err(Passed)))
    })
}

fn invalid(message: String) -> Refusal {
    Refusal::invalid([onion::FieldError::new(RequestPart::Body, "", message)])
}

fn refuse(error: multer::Error) -> Refusal {
    match error {
        multer::Error::StreamReadFailed(cause) => match cause.downcast::<Passed>() {
            Ok(passed) => passed.0,
            Err(cause) => match cause.downcast::<multer::Error>() {
                Ok(inner) => refuse(*inner),
                Err(cause) => Refusal::internal(cause),
            },
        },
        multer::Error::IncompleteStream
        | multer::Error::IncompleteFieldData { .. }
        | multer::Error::IncompleteHeaders => {
            invalid("is cut short: it ends before its closing boundary".into())
        }
        _ => invalid("has a part whose headers cannot be read".into()),
    }
}
