//! A JSON or form body in memory, and who reads it when.
//!
//! A small one is read on the spot. A large one waits for a turn. Inflating it, and checking one that
//! is not plain and valid, are then done on a blocking thread. The type itself is made on the
//! request's thread, since it need not be `Send`.

use std::borrow::Cow;
use std::future::ready;
use std::panic::resume_unwind;
use std::pin::Pin;
use std::sync::Arc;

use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8};
use fs_router_input::{Later, Memory};
use futures_util::future::{Either, lazy};
use http::HeaderMap;
use http::header::CONTENT_TYPE;
use onion::{Refusal, Request, RequestPart};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use tokio::runtime::Handle;

use super::{input, pairs};
use crate::body::account::{BodyAccount, BodyGuard};
use crate::body::budget::{FREE, Permit};
use crate::body::{arrived, charset, coding, read};
use crate::{Limits, dispatch};

/// From this length on, a thorough check may take longer than a few milliseconds.
const LONG: usize = 128 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Json,
    Form,
}

impl Format {
    pub(super) fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Form => "application/x-www-form-urlencoded",
        }
    }

    fn of(
        headers: &HeaderMap,
        accepted: &[Self],
    ) -> Result<(Self, Option<&'static Encoding>), Refusal> {
        let content_type = headers.get(CONTENT_TYPE);
        let is_exactly =
            |format: &&Self| content_type.is_some_and(|value| value == format.media_type());
        if let Some(format) = accepted.iter().find(is_exactly) {
            return Ok((*format, None));
        }
        if let Some(media_type) = read::media_type(headers) {
            let is_json = media_type.suffix() == Some(mime::JSON);
            let fits = |format: &&Self| {
                media_type.essence_str() == format.media_type()
                    || (is_json && **format == Self::Json)
            };
            if let Some(format) = accepted.iter().find(fits) {
                return Ok((*format, read::declared_charset(&media_type)?));
            }
        }
        let names: Vec<_> = accepted.iter().map(|format| format.media_type()).collect();
        Err(read::unsupported(format!(
            "Send the body with Content-Type: {}",
            names.join(" or ")
        )))
    }
}

/// Nothing here depends on the type that it will become.
pub(super) struct Gathered {
    document: Document,
    /// A small body that came with its head has none.
    share: Option<Box<Share>>,
}

type Gathering = Pin<Box<dyn Future<Output = Result<Gathered, Refusal>> + Send>>;

/// What a body holds of the budget.
struct Share {
    account: Arc<BodyAccount>,
    /// It is there once the body has been inflated.
    turn: Option<Permit>,
    _watch: Option<BodyGuard>,
}

struct Document {
    bytes: Bytes,
    format: Format,
    declared: Option<&'static Encoding>,
    limits: Limits,
}

impl Gathered {
    /// The future is boxed where it has to wait, so that it adds nothing to that of each request.
    #[inline]
    pub(super) fn of(
        request: Request,
        accepted: &[Format],
        memory: fn() -> Memory,
    ) -> impl Future<Output = Result<Self, Refusal>> + use<> {
        match Self::begin(request, accepted, memory) {
            Ok(Either::Left(whole)) => Either::Left(ready(Ok(whole))),
            Ok(Either::Right(gathering)) => Either::Right(gathering),
            Err(refusal) => Either::Left(ready(Err(refusal))),
        }
    }

    fn begin(
        request: Request,
        accepted: &[Format],
        #[cfg_attr(not(feature = "decompression"), expect(unused_variables))] memory: fn()
            -> Memory,
    ) -> Result<Either<Self, Gathering>, Refusal> {
        let (mut parts, mut body) = request.into_parts();
        let mut untyped = None;
        let (format, declared) = match (Format::of(&parts.headers, accepted), accepted) {
            // A request with no type may have no body either, which only reading it shows.
            (Err(refusal), [first, ..]) if !parts.headers.contains_key(CONTENT_TYPE) => {
                untyped = Some(refusal);
                (*first, None)
            }
            (outcome, _) => outcome?,
        };
        let limits = dispatch::limits(&parts.extensions);
        let limit = if untyped.is_some() {
            0
        } else {
            dispatch::body_limit(&mut parts.extensions)
        };
        let coding = coding::of(&parts.headers)?;
        let gathered = move |bytes, share| Self {
            document: Document {
                bytes,
                format,
                declared,
                limits,
            },
            share,
        };
        if coding.is_none()
            && let Some(bytes) = arrived::take(&mut body, |length| length <= limit)
        {
            crate::spare::keep_parts(&mut parts);
            return match bytes.len() as u64 <= limit {
                true => Ok(Either::Left(gathered(bytes, None))),
                false => Err(untyped.unwrap_or_else(|| read::too_large(limit))),
            };
        }
        let (account, _watch) = dispatch::account(&mut parts.extensions, &mut body);
        account.expect(limit);
        Ok(Either::Right(Box::pin(async move {
            let outcome = match coding {
                None => read::collect(body, limit).await.map(|bytes| (bytes, None)),
                #[cfg(feature = "decompression")]
                Some(coding) => {
                    Box::pin(inflated(body, coding, limit, memory().thorough, &account)).await
                }
            };
            let (bytes, turn) = outcome.map_err(|refusal| untyped.unwrap_or(refusal))?;
            Ok(gathered(
                bytes,
                Some(Box::new(Share {
                    account,
                    turn,
                    _watch,
                })),
            ))
        })))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.document.bytes.is_empty()
    }

    /// Not `async`, whose future would have room for the document twice.
    pub(super) fn read<T: DeserializeOwned + JsonSchema + 'static>(
        self,
    ) -> impl Future<Output = Result<T, Refusal>> {
        let Self { document, share } = self;
        match share {
            None => Either::Left(lazy(move |_| match document.in_one_pass() {
                Some(value) => Ok(value),
                None => document.thoroughly::<T, T>(),
            })),
            Some(share) => Either::Right(Box::pin(document.in_turn(*share))),
        }
    }
}

/// Checks a WebSocket's message as a JSON body. A large one comes with its `room` in the budget.
#[cfg(feature = "ws")]
pub(crate) async fn read_message<T>(
    bytes: Bytes,
    limits: Limits,
    room: Option<BodyGuard>,
) -> Result<T, Refusal>
where
    T: DeserializeOwned + JsonSchema + 'static,
{
    let document = Document {
        bytes,
        format: Format::Json,
        declared: None,
        limits,
    };
    if let Some(room) = room {
        let share = Share {
            account: Arc::clone(&room.0),
            turn: None,
            _watch: Some(room),
        };
        return document.in_turn(share).await;
    }
    if let Some(value) = document.in_one_pass() {
        return Ok(value);
    }
    document.with_errors(None).await
}

/// The compressed bytes are gathered first, so that no decoder ever waits for a client.
#[cfg(feature = "decompression")]
async fn inflated(
    body: onion::Body,
    coding: coding::Coding,
    limit: u64,
    memory_per_byte: u64,
    account: &BodyAccount,
) -> Result<(Bytes, Option<Permit>), Refusal> {
    use std::task::{Context, Poll, Waker};

    use crate::body::inflate::{inflate, limits};

    let [limit, on_the_wire] = limits(limit);
    let packed =
        read::collect(body, on_the_wire)
            .await
            .map_err(|refusal| match refusal.status() {
                http::StatusCode::PAYLOAD_TOO_LARGE => read::too_large(limit),
                _ => refusal,
            })?;
    let turn = account
        .budget()
        .turn(
            coding
                .window()
                .saturating_add(limit.saturating_mul(memory_per_byte)),
        )
        .await?;
    let work = move || {
        let mut inflating =
            std::pin::pin!(read::collect(inflate(packed.into(), coding, limit), limit));
        loop {
            // It is pending only to give way to other tasks, of which this thread has none.
            if let Poll::Ready(bytes) = inflating
                .as_mut()
                .poll(&mut Context::from_waker(Waker::noop()))
            {
                return Ok((bytes?, Some(turn)));
            }
        }
    };
    aside(work).await?
}

/// Runs `work` on a blocking thread, if there is a runtime to have one.
async fn aside<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Refusal> {
    let Ok(runtime) = Handle::try_current() else {
        return Ok(work());
    };
    let outcome = runtime.spawn_blocking(work).await;
    outcome.map_err(|error| {
        error
            .try_into_panic()
            .map_or_else(Refusal::internal, |panic| resume_unwind(panic))
    })
}

impl Document {
    #[inline]
    fn in_one_pass<T: DeserializeOwned + JsonSchema + 'static>(&self) -> Option<T> {
        let rules = input::rules::<T>().ok()?;
        match self.format {
            Format::Json => {
                let json = charset::decode_body(&self.bytes, self.declared).ok()?;
                rules.try_json(&json, self.limits.json_depth)
            }
            Format::Form => {
                let (encoded, encoding) = self.form().ok()?;
                let is_utf8 = encoding.is_none_or(|declared| declared == UTF_8);
                let text = str::from_utf8(trimmed(&encoded)).ok().filter(|_| is_utf8)?;
                pairs::in_one_pass(rules, text, &self.limits)
            }
        }
    }

    async fn in_turn<T: DeserializeOwned + JsonSchema + 'static>(
        self,
        mut share: Share,
    ) -> Result<T, Refusal> {
        let length = self.bytes.len() as u64;
        let (budget, mut turn) = (share.account.budget(), share.turn.take());
        let memory = (turn.is_none() && length > FREE).then(input::memory::<T>);
        if let Some(memory) = memory {
            turn = Some(budget.turn(memory.one_pass * length).await?);
        }
        if let Some(value) = self.in_one_pass() {
            return Ok(value);
        }
        if let Some(memory) = memory.filter(|memory| memory.thorough > memory.one_pass) {
            // Two that each kept a turn while they waited for a larger one would wait for ever.
            drop(turn);
            turn = Some(budget.turn(memory.thorough * length).await?);
        }
        self.with_errors(turn).await
    }

    async fn with_errors<T>(self, turn: Option<Permit>) -> Result<T, Refusal>
    where
        T: DeserializeOwned + JsonSchema + 'static,
    {
        if self.bytes.len() < LONG {
            return self.thoroughly::<T, T>();
        }
        let (later, _turn) = aside(move || (self.thoroughly::<T, Later<T>>(), turn)).await?;
        later?.read().map_err(Refusal::internal)
    }

    fn thoroughly<T, Out>(&self) -> Result<Out, Refusal>
    where
        T: DeserializeOwned + JsonSchema + 'static,
        Out: fs_router_input::Output<T>,
    {
        let (part, limits) = (RequestPart::Body, &self.limits);
        let unreadable = |fault| input::refuse_whole(part, fault);
        match self.format {
            Format::Json => {
                let rules = input::rules::<T>()?;
                let json = charset::decode_body(&self.bytes, self.declared).map_err(unreadable)?;
                let outcome = rules.read_json(&json, input::no_errors(limits));
                outcome.map_err(|errors| input::refusal(part, errors, limits, &str::to_owned))
            }
            Format::Form => {
                let (encoded, encoding) = self.form().map_err(unreadable)?;
                pairs::thoroughly(trimmed(&encoded), encoding, part, limits)
            }
        }
    }

    /// A form's bytes, and the encoding of its text once the escapes are undone.
    fn form(&self) -> Result<(Cow<'_, [u8]>, Option<&'static Encoding>), String> {
        let (shown, bytes) = charset::sniff(&self.bytes)?;
        Ok(match shown.or(self.declared) {
            // The escapes in UTF-16 text stand for UTF-8, as they do in a URL.
            Some(wide) if !wide.is_ascii_compatible() => {
                let text = charset::decode(bytes, Some(wide))?;
                (text.into_owned().into_bytes().into(), Some(UTF_8))
            }
            narrow => (bytes.into(), narrow),
        })
    }
}

/// A form that was saved as a file ends in a line break, which is not part of its last value.
fn trimmed(form: &[u8]) -> &[u8] {
    let last = form.iter().rposition(|byte| !matches!(byte, b'\r' | b'\n'));
    &form[..last.map_or(0, |at| at + 1)]
}
