//! A request's way through one stage of its endpoint.

use std::future::ready;

use http::Extensions;
use onion::__private::{BoxFuture, Chain, FusedSteps, Slot, boxed, pass};
use onion::{Refusal, Renderer, Request};

use super::{Matched, Stage};
use crate::limits::Limits;

pub(crate) struct StageCursor {
    matched: Matched,
    stage: usize,
}

impl StageCursor {
    /// Sends off a request that has `matched` among its extensions.
    #[inline]
    pub(crate) fn start(matched: Matched, request: Request) -> BoxFuture {
        Self { matched, stage: 0 }.go(request)
    }

    /// Takes a request on from behind the layers of a group.
    pub(super) fn resume(group: u64, mut request: Request) -> BoxFuture {
        let matched = request.extensions_mut().get_mut::<Matched>();
        let cursor = matched.and_then(|matched| {
            let is_of_group = |stage: &Stage| matches!(stage.layers, Some((id, _)) if id == group);
            let stages = &matched.endpoint().stages;
            let stage = stages.iter().position(is_of_group)? + 1;
            matched.depth = stages[stage].depths[0];
            let matched = matched.clone();
            Some(Self { matched, stage })
        });
        match cursor {
            Some(cursor) => cursor.go(request),
            None => Box::pin(ready(lost())),
        }
    }

    #[inline]
    fn go(self, request: Request) -> BoxFuture {
        let stage = self.stage();
        match &stage.layers {
            None => (self.matched.endpoint().responder.respond)(self, request),
            // Layers catch their own panics, and render their own refusals.
            Some((_, layers)) if stage.runs.is_empty() => layers.respond(request),
            Some(_) => boxed(|| {
                pass(self, request, async |cursor, slot| {
                    let (_, layers) = cursor.stage().layers.as_ref().expect("they were there");
                    layers.respond(slot.take()).await
                })
            }),
        }
    }

    #[inline]
    fn stage(&self) -> &Stage {
        &self.matched.endpoint().stages[self.stage]
    }

    /// What the endpoint's [`Responder`](super::Responder) was made with.
    #[inline]
    pub(crate) fn handler<T: 'static>(&self) -> &T {
        let handler = self.matched.endpoint().responder.handler.downcast_ref();
        handler.expect("a responder's function knows its handler's type")
    }

    #[cfg(feature = "test-client")]
    pub(crate) fn probe(&self) -> Option<&super::Probe> {
        self.matched.endpoint().probe.as_deref()
    }

    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        &self.matched.endpoint().settings.limits
    }

    /// For a request that a middleware has put in the place of its own.
    #[cold]
    fn restore(&self, depth: usize, request: &mut Request) {
        let mut matched = self.matched.clone();
        matched.depth = depth;
        matched.tell(request);
    }
}

impl Chain for StageCursor {
    #[inline]
    fn runs(&self) -> &[FusedSteps] {
        &self.stage().runs
    }

    #[inline]
    fn passed(&self, position: usize, request: &mut Slot) {
        let depth = self.stage().depths[position + 1];
        match request.extensions().get_mut::<Matched>() {
            Some(matched) => matched.depth = depth,
            None => self.restore(depth, request.whole()),
        }
    }

    #[inline]
    fn renderer_in(&self, extensions: &Extensions) -> Option<Renderer> {
        extensions.get().cloned()
    }

    #[inline]
    fn renderer(&self) -> Option<&Renderer> {
        self.matched.endpoint().settings.renderer.as_ref()
    }
}

#[cold]
fn lost() -> Refusal {
    Refusal::internal(
        "a middleware dropped the request's extensions, which hold its route: \
         carry them over to the request that it passes on",
    )
}
