//! Sending the responses to requests that came together in one write.
//!
//! A write costs more than a small request does, and hyper makes one for each response. Its
//! `pipeline_flush` option skips the write whenever it has unread input, which is too much: a
//! response would wait behind a slow handler or half a request, and a stream would pile up in
//! memory, unsent.
//!
//! So responses are held here instead, and only within one poll of the connection. Before the
//! connection waits for anything, they are sent. A client that does not pipeline has none held.
//!
//! Over HTTP/2 each request is a task, which wakes the connection when it has a response. tokio runs
//! a task that was just woken next, so the connection would write after each of them. One that has
//! begun several wakes itself instead, which puts it in the queue behind them all.

use std::future::poll_fn;
use std::io::{self, IoSlice};
use std::mem;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use http::Version;
use hyper::upgrade::OnUpgrade;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::task::coop::unconstrained;

/// Past this, copying saves nothing, and a client that does not read has to be waited for.
const MOST_BYTES: usize = 32 << 10;
/// Handlers that compute never make the connection wait, so time ends a batch too.
const LONGEST: Duration = Duration::from_millis(1);

/// A stream that hyper writes to, and that the connection's task can flush from outside.
pub(super) struct Batching<S>(Arc<Mutex<State<S>>>);

struct State<S> {
    stream: S,
    held: Vec<u8>,
    /// `Some` while writes are held.
    holding_since: Option<Instant>,
    /// The HTTP/1.1 requests that have begun in this poll.
    requests: usize,
    /// The HTTP/2 requests that have.
    tasks: usize,
    /// Whether the last poll that began a request began several.
    was_pipelined: bool,
    has_read_last: bool,
    writes: usize,
}

impl<S> Clone for Batching<S> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<S> Batching<S> {
    pub(super) fn new(stream: S) -> Self {
        Self(Arc::new(Mutex::new(State {
            stream,
            held: Vec::new(),
            holding_since: None,
            requests: 0,
            tasks: 0,
            was_pipelined: false,
            has_read_last: false,
            writes: 0,
        })))
    }

    /// Whether bytes have come in since any last went out.
    pub(super) fn has_read_last(&self) -> bool {
        self.state().has_read_last
    }

    /// A number that changes whenever bytes go out.
    pub(super) fn writes(&self) -> usize {
        self.state().writes
    }

    fn state(&self) -> MutexGuard<'_, State<S>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: AsyncWrite + Unpin> Batching<S> {
    /// To be called for each request, from within [`poll`](Self::poll).
    pub(super) fn begin<B>(&self, request: &http::Request<B>) {
        let mut state = self.state();
        if request.version() >= Version::HTTP_2 {
            state.tasks += 1;
            return;
        }
        state.requests += 1;
        if state.requests == 1 && !state.was_pipelined {
            return;
        }
        // After an upgrade the stream belongs to another task, which must find nothing held.
        if request.extensions().get::<OnUpgrade>().is_some() {
            state.holding_since = None;
        } else {
            state.holding_since.get_or_insert_with(Instant::now);
        }
    }

    /// Polls `connection`, and then sends what is held.
    pub(super) fn poll<F: Future>(
        &self,
        connection: Pin<&mut F>,
        context: &mut Context<'_>,
    ) -> Poll<F::Output> {
        let turn = Turn(self, context);
        connection.poll(turn.1)
    }
}

/// One poll of the connection. It ends in `drop`, so that a panic in one response's body does not
/// take the responses before it along.
struct Turn<'a, 'b, S: AsyncWrite + Unpin>(&'a Batching<S>, &'a mut Context<'b>);

impl<S: AsyncWrite + Unpin> Drop for Turn<'_, '_, S> {
    fn drop(&mut self) {
        let mut state = self.0.state();
        if mem::take(&mut state.tasks) > 1 {
            self.1.waker().wake_by_ref();
        }
        let was_holding = state.holding_since.take().is_some();
        if state.requests > 0 {
            state.was_pipelined = mem::take(&mut state.requests) > 1;
        }
        if state.held.is_empty() && !was_holding {
            return;
        }
        // A task that has used up tokio's budget would put this off until after the next handler.
        let sending = unconstrained(poll_fn(|context| state.poll_flush(context)));
        // A full socket wakes the task later. An error comes again at hyper's next read or write.
        let _ = pin!(sending).poll(self.1);
    }
}

impl<S: AsyncWrite + Unpin> State<S> {
    fn poll_send(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        while !self.held.is_empty() {
            match ready!(Pin::new(&mut self.stream).poll_write(context, &self.held))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                length => drop(self.held.drain(..length)),
            }
        }
        Poll::Ready(Ok(()))
    }

    /// TLS keeps what the socket has no room for, until it is flushed.
    fn poll_flush(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.poll_send(context))?;
        Pin::new(&mut self.stream).poll_flush(context)
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Batching<S> {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let mut state = self.state();
        let outcome = Pin::new(&mut state.stream).poll_read(context, buffer);
        state.has_read_last |= outcome.is_ready();
        outcome
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Batching<S> {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let mut state = self.state();
        (state.has_read_last, state.writes) = (false, state.writes.wrapping_add(1));
        if state.holding_since.is_some() {
            let length: usize = slices.iter().map(|slice| slice.len()).sum();
            if state.held.len() + length <= MOST_BYTES {
                for slice in slices {
                    state.held.extend_from_slice(slice);
                }
                return Poll::Ready(Ok(length));
            }
        }
        ready!(state.poll_send(context))?;
        Pin::new(&mut state.stream).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.state().stream.is_write_vectored()
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let mut state = self.state();
        if (state.holding_since).is_some_and(|since| since.elapsed() < LONGEST) {
            return Poll::Ready(Ok(()));
        }
        state.holding_since = None;
        state.poll_flush(context)
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let mut state = self.state();
        ready!(state.poll_send(context))?;
        Pin::new(&mut state.stream).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::{AsyncReadExt, AsyncWriteExt, duplex};

    use super::*;

    #[tokio::test]
    async fn only_a_pipelining_client_has_responses_held() {
        let (near, mut far) = duplex(1024);
        let batching = Batching::new(near);
        // What is held after each response of one poll, where a request's response is one byte.
        for expected in [&[0][..], &[0], &[0, 1, 2], &[1, 2], &[1], &[0]] {
            let mut connection = pin!(async {
                for held in expected {
                    batching.begin(&http::Request::new(()));
                    batching.clone().write_all(b"x").await.unwrap();
                    assert_eq!(batching.state().held.len(), *held, "{expected:?}");
                }
            });
            poll_fn(|context| batching.poll(connection.as_mut(), context)).await;
            assert_eq!(far.read(&mut [0; 8]).await.unwrap(), expected.len());
        }
    }

    #[tokio::test(flavor = "multi_thread", worker_threads = 1)]
    async fn an_http2_connection_runs_again_once_all_of_its_requests_have() {
        let batching = Batching::new(tokio::io::sink());
        let (respond, mut responses) = tokio::sync::mpsc::unbounded_channel();
        let inside = batching.clone();
        let mut connection = Box::pin(async move {
            for respond in vec![respond; 8] {
                let request = http::Request::builder().version(Version::HTTP_2);
                inside.begin(&request.body(()).unwrap());
                tokio::spawn(async move { respond.send(()) });
            }
            responses.recv_many(&mut Vec::new(), 8).await
        });
        let task = poll_fn(move |context| batching.poll(connection.as_mut(), context));
        assert_eq!(tokio::spawn(task).await.unwrap(), 8);
    }

    #[tokio::test]
    async fn a_full_stream_gets_the_rest_while_the_connection_waits() {
        let (near, mut far) = duplex(3);
        let batching = Batching::new(near);
        let mut connection = pin!(async {
            for response in ["one", "two", "three", "four"] {
                batching.begin(&http::Request::new(()));
                let mut stream = batching.clone();
                stream.write_all(response.as_bytes()).await.unwrap();
            }
            std::future::pending::<()>().await;
        });
        let mut received = [0; 15];
        tokio::select! {
            () = poll_fn(|context| batching.poll(connection.as_mut(), context)) => {}
            _ = far.read_exact(&mut received) => {}
        }
        assert_eq!(&received, b"onetwothreefour");
    }
}
