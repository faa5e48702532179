//! A handler and its state as a [`Responder`].
//!
//! The handler's own type is erased first, and all else is generic in its arguments alone. An edit
//! to a handler recompiles every function that names its type, with the code around each.

use std::sync::Arc;

use onion::__private::{Answer, BoxFuture, Slot, boxed, pass};

use super::{Arguments, Handler, Reply};
use crate::dispatch::Responder;
use crate::spare;

/// A handler, whose future is boxed.
pub(crate) trait Start<Args>: Send + Sync {
    fn start(&self, arguments: Args) -> BoxFuture;
}

impl<H, Args: 'static> Start<Args> for H
where
    H: Handler<Args, Output: Reply, Future: Send>,
{
    fn start(&self, arguments: Args) -> BoxFuture {
        // Erased before it is pinned, so that the pinning is not compiled for each handler.
        let future: Box<dyn Answer> = Box::new(self.call(arguments));
        Box::into_pin(future)
    }
}

#[cfg(feature = "mcp")]
struct LeftOut;

#[cfg(feature = "mcp")]
impl<Args> Start<Args> for LeftOut {
    fn start(&self, _: Args) -> BoxFuture {
        Box::pin(std::future::ready(http::StatusCode::CONFLICT))
    }
}

/// `source` is where the handler is written, for the log.
pub(crate) fn responder<Args, S, Kind>(
    handler: Box<dyn Start<Args>>,
    state: Arc<S>,
    source: &'static str,
) -> Responder
where
    Args: Arguments<S, Kind>,
    S: Send + Sync + 'static,
{
    let bound = Arc::new(Bound {
        handler,
        state,
        source,
    });
    Responder {
        respond: |cursor, request| {
            boxed(|| {
                pass(cursor, request, async |cursor, slot| {
                    let bound: &Bound<Args, S> = cursor.handler();
                    let extraction =
                        Args::extract(slot, &bound.state, cursor.limits(), bound.source);
                    let answer = match extraction.await {
                        #[cfg(feature = "test-client")]
                        outcome if let Some(probe) = cursor.probe() => {
                            return probe.answer(outcome.err());
                        }
                        Ok(arguments) => {
                            spare::keep(slot);
                            // An unread body is let go at once, so that the server can deal with it.
                            *slot = Slot::Empty;
                            bound.handler.start(arguments)
                        }
                        Err(rejection) => return rejection,
                    };
                    answer.await
                })
            })
        },
        #[cfg(feature = "mcp")]
        left_out: Some(Arc::new(Bound::<Args, S> {
            handler: Box::new(LeftOut),
            state: Arc::clone(&bound.state),
            source,
        })),
        handler: bound.clone(),
        unseen: Args::NONE.map(|none| Arc::new(move || bound.handler.start(none())) as _),
    }
}

/// A handler with its tree's state, which each request borrows.
struct Bound<Args, S> {
    handler: Box<dyn Start<Args>>,
    state: Arc<S>,
    source: &'static str,
}
