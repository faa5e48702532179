//! The way to a handler that has no middleware, and waits for no argument. It needs no chain, and
//! so saves an allocation.

use std::future::ready;
use std::task::{Context, Poll, ready};

use http::request::Parts;
use onion::__private::{BoxFuture, Chain, catch, catch_answer, render};
use onion::{Renderer, Response};

use super::{Leg, Responder};

pub(crate) struct Direct {
    leg: Leg,
    /// That of an app around the router, or of debug mode.
    renderer: Option<Renderer>,
    /// `None` if the handler takes no arguments.
    head: Option<Parts>,
    /// `None` until the first poll. As behind middleware, none of the app's code runs before it.
    answer: Option<BoxFuture>,
}

impl Direct {
    #[inline]
    pub(crate) fn new(leg: Leg, head: Option<Parts>, renderer: Option<Renderer>) -> Self {
        Self {
            leg,
            renderer,
            head,
            answer: None,
        }
    }

    /// Leaves the response in `slot`.
    #[inline]
    pub(crate) fn poll(
        &mut self,
        slot: &mut Option<Response>,
        context: &mut Context<'_>,
    ) -> Poll<()> {
        let answer = self.answer.get_or_insert_with(|| {
            let endpoint = self.leg.endpoint();
            let answer = catch(|| match (&endpoint.responder, &mut self.head) {
                (Responder::Alone(respond), _) => respond(),
                (Responder::Prompt(respond, _), Some(head)) => {
                    respond(head, &endpoint.settings.limits)
                }
                _ => unreachable!("a handler that waits is behind a chain"),
            });
            answer.unwrap_or_else(|panic| Box::pin(ready(panic)))
        });
        ready!(catch_answer(answer, slot, context));
        if let Some(response) = slot {
            render(self.renderer.as_ref().or(self.leg.renderer()), response);
        }
        Poll::Ready(())
    }
}
