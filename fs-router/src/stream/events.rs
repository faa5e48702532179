//! Server-sent events.

use std::convert::Infallible;
use std::fmt;
use std::pin::Pin;
use std::str::FromStr;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::response::sse::{Event, Sse};
use axum_core::extract::FromRequestParts;
use futures_util::{Stream, StreamExt, stream};
use http::request::Parts;
use onion::__private::hear_start;
use onion::{Body, FieldError, IntoResponse, Refusal, RequestPart, Response};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;
use tokio::time::{Instant, Sleep};

use super::items::{self, Items, PIECE};
use crate::body::budget::timer;
use crate::{DescribeRequest, DescribeResponse, Operation};

const LAST_EVENT_ID: &str = "last-event-id";

/// The TypeScript client expects this, unless a stream tells it otherwise.
const KEEP_ALIVE: Duration = Duration::from_secs(15);

/// Server-sent events, each of which is a `T` as JSON.
///
/// ```
/// use fs_router::prelude::*;
/// use fs_router::{Events, LastEventId};
/// use futures_util::stream;
///
/// pub async fn get(last: LastEventId) -> Result<Events<u32>, Error> {
///     let next = last.parse::<u32>()?.map_or(1, |last| last.saturating_add(1));
///     Ok(Events::new(stream::iter(next..=100)).id(u32::to_string))
/// }
/// ```
///
/// An event named `end` follows the last item. A stream that stops without it, as at shutdown, is
/// not finished, and its client connects again.
///
/// An error from [`try_new`](Self::try_new) is an event named `error`, with its `status`, `code`
/// and `message`. Close a plain `EventSource` on `end`, or it starts the stream again.
///
/// A client that has had no event has no id to resume from, so a stream that starts "from now"
/// needs a [`start_id`](Self::start_id). A subscription of tower-onion-feed gives its own.
///
/// In OpenAPI, the item's schema is the media type's `schema`, marked with `x-stream`.
#[must_use]
pub struct Events<T> {
    items: Items<T>,
    id: Option<Id<T>>,
    start_id: Option<String>,
    keep_alive: Duration,
    expiry: Option<Instant>,
}

type Id<T> = Box<dyn Fn(&T) -> String + Send>;

impl<T: 'static> Events<T> {
    /// An event for each of `items`.
    pub fn new(items: impl Stream<Item = T> + Send + 'static) -> Self {
        Self::try_new(items.map(Ok::<T, Refusal>))
    }

    /// The same, up to the first error. That is sent as an event named `error`, which tells as much
    /// of it as a response would.
    pub fn try_new<E: Into<Refusal>>(
        items: impl Stream<Item = Result<T, E>> + Send + 'static,
    ) -> Self {
        Self {
            items: items::erase(items),
            id: None,
            start_id: None,
            keep_alive: KEEP_ALIVE,
            expiry: None,
        }
    }

    /// Gives each event an id, which comes back as the [`LastEventId`] when a client connects
    /// again. An id with a control character is an error.
    pub fn id(mut self, id: impl Fn(&T) -> String + Send + 'static) -> Self {
        self.id = Some(Box::new(id));
        self
    }

    /// The id after which the items begin. It goes first, in an event named `start`, so that a client
    /// which loses its connection before the first item misses none.
    ///
    /// The TypeScript client and an `EventSource`'s `onmessage` do not show that event.
    pub fn start_id(mut self, id: impl Into<String>) -> Self {
        self.start_id = Some(id.into());
        self
    }

    /// How often a comment is sent while there is no item, so that no proxy takes the connection
    /// for dead: 15 seconds. The TypeScript client connects again once it has missed three.
    pub fn keep_alive(mut self, interval: Duration) -> Self {
        self.keep_alive = interval.max(Duration::from_millis(1));
        self
    }

    /// Ends the response after `age`, so that the client has to come back through the route's checks.
    /// Without it, a stream outlives an expired token or a removed member.
    ///
    /// The TypeScript client and `EventSource` come back by themselves. With [ids](Self::id) they go on
    /// after the last event that they got. Without any, they get a new stream.
    pub fn max_age(mut self, age: Duration) -> Self {
        self.expiry = Instant::now().checked_add(age);
        self
    }
}

impl<T: Serialize> Events<T> {
    fn event(&self, item: &T) -> Result<Event, Refusal> {
        let event = match self.id.as_ref().map(|id| id(item)) {
            Some(id) => with_id(id)?,
            None => Event::default(),
        };
        let json = crate::response::json::to_vec(item)?;
        Ok(event.data(str::from_utf8(&json)?))
    }
}

fn with_id(id: String) -> Result<Event, Refusal> {
    if id.contains(char::is_control) {
        let cause = format!("{id:?} cannot be the id of an event");
        return Err(Refusal::internal(cause));
    }
    Ok(Event::default().id(id))
}

/// axum's own keep-alive sets its timer anew for each item.
struct Sending<T> {
    /// `None` after the last event.
    events: Option<Events<T>>,
    /// What the client is told before any event.
    notice: Option<Event>,
    has_begun: bool,
    has_sent_id: bool,
    next_comment: Option<Pin<Box<Sleep>>>,
}

impl<T> Sending<T> {
    fn start(&mut self, id: String) -> Event {
        self.has_sent_id = true;
        // Some parsers drop the id of an event with no data.
        let start = with_id(id).map(|event| event.event("start").data("null"));
        start.unwrap_or_else(|refusal| {
            self.events = None;
            failure(refusal)
        })
    }
}

impl<T: Serialize> Stream for Sending<T> {
    type Item = Result<Event, Infallible>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let this = self.get_mut();
        let Some(events) = &mut this.events else {
            return Poll::Ready(None);
        };
        if let Some(notice) = this.notice.take() {
            return Poll::Ready(Some(Ok(notice)));
        }
        if let Some(id) = events.start_id.take() {
            return Poll::Ready(Some(Ok(this.start(id))));
        }
        let time_left =
            (events.expiry).map(|expiry| expiry.saturating_duration_since(Instant::now()));
        if time_left.is_some_and(|left| left.is_zero()) {
            this.events = None;
            return Poll::Ready(Some(Ok(Event::default().comment("max-age"))));
        }
        let (next, start) = hear_start(|| events.items.poll_next_unpin(context));
        let Poll::Ready(next) = next else {
            if let Some(id) = start.filter(|_| events.id.is_some() && !this.has_sent_id) {
                return Poll::Ready(Some(Ok(this.start(id))));
            }
            // The first comment comes at once, since some proxies keep the head until there is a body.
            if std::mem::replace(&mut this.has_begun, true) {
                let Some(timer) = &mut this.next_comment else {
                    return Poll::Pending;
                };
                ready!(timer.as_mut().poll(context));
            }
            let pause = events.keep_alive.min(time_left.unwrap_or(Duration::MAX));
            this.next_comment = timer(pause);
            // This tells a client that has had no event yet that it may connect again.
            return Poll::Ready(Some(Ok(match events.id {
                Some(_) => Event::default().comment("ids"),
                None => Event::DEFAULT_KEEP_ALIVE,
            })));
        };
        this.has_sent_id = true;
        let last = match next.map(|item| events.event(&item?)) {
            Some(Ok(event)) => return Poll::Ready(Some(Ok(event))),
            Some(Err(refusal)) => failure(refusal),
            // A browser ignores an event with no data.
            None => Event::default().event("end").data("null"),
        };
        this.events = None;
        Poll::Ready(Some(Ok(last)))
    }
}

#[cold]
fn failure(refusal: Refusal) -> Event {
    let status = refusal.status().as_u16();
    let data = json!({ "status": status, "code": refusal.code(), "message": refusal.message() });
    // This logs its cause.
    drop(refusal.into_response());
    Event::default().event("error").data(data.to_string())
}

impl<T: Serialize + 'static> IntoResponse for Events<T> {
    fn into_response(self) -> Response {
        let interval = (self.keep_alive != KEEP_ALIVE).then_some(self.keep_alive.as_millis());
        let sending = Sending {
            notice: interval.map(|millis| Event::default().comment(format!("keep-alive {millis}"))),
            events: Some(self),
            has_begun: false,
            has_sent_id: false,
            next_comment: None,
        };
        items::unbuffered(Sse::new(sending).into_response().map(joined))
    }
}

/// One write for many events costs far less than one for each.
fn joined(body: Body) -> Body {
    let mut events = body.into_data_stream().fuse();
    Body::from_stream(stream::poll_fn(move |context| {
        let mut piece = Vec::new();
        while piece.len() < PIECE {
            match events.poll_next_unpin(context) {
                Poll::Ready(Some(Ok(event))) => piece.extend_from_slice(&event),
                other if piece.is_empty() => return other,
                _ => break,
            }
        }
        Poll::Ready(Some(Ok(piece.into())))
    }))
}

impl<T: JsonSchema + 'static> DescribeResponse for Events<T> {
    fn describe(operation: &mut Operation) {
        items::describe::<T>(operation, "text/event-stream");
    }
}

impl<T> fmt::Debug for Events<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Events").finish_non_exhaustive()
    }
}

/// Extracts the [id](Events::id) of the last event that a client got, when it connects again.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LastEventId(Option<String>);

impl LastEventId {
    /// `None` on a first connection.
    pub fn get(&self) -> Option<&str> {
        self.0.as_deref()
    }

    /// The id as a `T`. One that is no `T` is a 400.
    pub fn parse<T: FromStr>(&self) -> Result<Option<T>, Refusal> {
        self.get()
            .map(str::parse)
            .transpose()
            .map_err(|_| unknown_id())
    }
}

fn unknown_id() -> Refusal {
    let (path, message) = (format!("/{LAST_EVENT_ID}"), "is not an id of this stream");
    Refusal::invalid([FieldError::new(RequestPart::Headers, path, message)])
}

impl<S: Sync> FromRequestParts<S> for LastEventId {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        let sent = parts
            .headers
            .get(LAST_EVENT_ID)
            .filter(|value| !value.is_empty());
        let id = sent.map(|value| String::from_utf8(value.as_bytes().into()));
        id.transpose().map(Self).map_err(|_| unknown_id())
    }
}

impl DescribeRequest for LastEventId {
    fn describe(operation: &mut Operation) {
        operation.header::<Option<String>>(LAST_EVENT_ID, "Go on after the event with this id");
        operation.may_be_invalid = true;
    }
}
