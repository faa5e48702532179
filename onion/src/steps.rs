//! A run of function middleware as one type, so that it compiles to one future.

use std::sync::Arc;

use crate::flow::After;
use crate::{Flow, Request, Response};

/// One middleware, whatever form it was written in.
pub trait Step: Send + Sync + 'static {
    fn step(&self, request: &mut Request) -> impl Future<Output = Flow> + Send;
}

/// What the steps of one run share. It stays in one place and is lent to each in turn.
#[derive(Debug)]
pub struct Passage {
    pub(crate) request: Request,
    pub(crate) response: Option<Response>,
    /// One past the innermost step that left an after-transform.
    pub(crate) afters_end: usize,
}

/// A list of steps, outermost first.
pub trait Steps: Clone + Send + Sync + 'static {
    const LEN: usize;

    /// One slot a step, which is why collecting after-transforms allocates nothing.
    type Afters: Default + Send;

    /// Runs the steps until one answers.
    fn enter(
        &self,
        passage: &mut Passage,
        afters: &mut Self::Afters,
    ) -> impl Future<Output = ()> + Send;

    fn take_after(afters: &mut Self::Afters, index: usize) -> Option<After>;
}

/// No steps and no layers.
#[derive(Clone, Debug, Default)]
pub struct Empty;

/// No steps since the last layer.
#[derive(Clone, Debug)]
pub struct Sealed;

macro_rules! no_steps {
    ($($list:ty),*) => {$(
        impl Steps for $list {
            const LEN: usize = 0;
            type Afters = ();

            #[inline]
            async fn enter(&self, _: &mut Passage, (): &mut ()) {}

            #[inline]
            fn take_after((): &mut (), _: usize) -> Option<After> {
                None
            }
        }
    )*};
}

no_steps!(Empty, Sealed);

/// The steps `Outer`, then `Inner`.
///
/// The `Arc` lets an onion wrap many services without asking `Clone` of its middleware. It is
/// never cloned for a request.
#[derive(Debug)]
pub struct Then<Outer, Inner>(pub(crate) Outer, pub(crate) Arc<Inner>);

impl<Outer: Clone, Inner> Clone for Then<Outer, Inner> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), Arc::clone(&self.1))
    }
}

impl<Outer: Steps, Inner: Step> Steps for Then<Outer, Inner> {
    const LEN: usize = Outer::LEN + 1;
    type Afters = (Outer::Afters, Option<After>);

    #[inline]
    async fn enter(&self, passage: &mut Passage, afters: &mut Self::Afters) {
        self.0.enter(passage, &mut afters.0).await;
        if passage.response.is_some() {
            return;
        }
        match self.1.step(&mut passage.request).await {
            Flow::Continue => {}
            Flow::Respond(response) => passage.response = Some(response),
            Flow::After(after) => {
                afters.1 = Some(after);
                passage.afters_end = Self::LEN;
            }
        }
    }

    #[inline]
    fn take_after(afters: &mut Self::Afters, index: usize) -> Option<After> {
        if index == Outer::LEN {
            afters.1.take()
        } else {
            Outer::take_after(&mut afters.0, index)
        }
    }
}
