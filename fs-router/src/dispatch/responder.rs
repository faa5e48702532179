//! A handler whose type is erased.

use std::any::Any;
use std::future::ready;
use std::sync::Arc;

use onion::__private::{BoxFuture, Slot, boxed, pass};
use onion::{IntoResponse, Request};

use super::StageCursor;

#[derive(Clone)]
pub(crate) struct Responder {
    /// Takes a request through the last stage of its endpoint, and answers it.
    pub(crate) respond: fn(StageCursor, Request) -> BoxFuture,
    /// What `respond` borrows from its [`StageCursor`].
    pub(crate) handler: Arc<dyn Any + Send + Sync>,
    /// Gives the same answer, if that does not depend on the request.
    pub(crate) unseen: Option<Arc<dyn Fn() -> BoxFuture + Send + Sync>>,
    /// In the place of `handler`, it has the extractors run, and then answers 409.
    #[cfg(feature = "mcp")]
    pub(crate) left_out: Option<Arc<dyn Any + Send + Sync>>,
}

type BuiltIn = Box<dyn Fn(&mut Slot) -> BoxFuture + Send + Sync>;

impl Responder {
    /// One of the router's own answers.
    pub(crate) fn from_fn<F: Future<Output: IntoResponse> + Send + 'static>(
        respond: impl Fn(Request) -> F + Send + Sync + 'static,
    ) -> Self {
        Self::built_in(Box::new(move |slot| Box::pin(respond(slot.take()))))
    }

    /// One that is the same for every request.
    pub(crate) fn constant<R: IntoResponse + Send + 'static>(
        make: impl Fn() -> R + Send + Sync + 'static,
    ) -> Self {
        let answer = Arc::new(move || -> BoxFuture { Box::pin(ready(make())) });
        Self {
            unseen: Some(answer.clone()),
            ..Self::built_in(Box::new(move |_| answer()))
        }
    }

    fn built_in(answer: BuiltIn) -> Self {
        Self {
            respond: |cursor, request| {
                boxed(|| {
                    pass(cursor, request, async |cursor, slot| {
                        #[cfg(feature = "test-client")]
                        if let Some(probe) = cursor.probe() {
                            return probe.answer(None);
                        }
                        cursor.handler::<BuiltIn>()(slot).await
                    })
                })
            },
            handler: Arc::new(answer),
            unseen: None,
            #[cfg(feature = "mcp")]
            left_out: None,
        }
    }
}
