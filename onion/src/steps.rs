//! A list of function middleware as one type, so that it compiles to one future.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::flow::{After, Flow, IntoFlow};
use crate::future::boxed;
use crate::names::Name;
use crate::slot::Slot;
use crate::{Request, Response};

/// One middleware, whatever form it was written in.
pub trait Step: Send + Sync + 'static {
    /// For a function: the names of its type and of the type that it returns.
    fn signature() -> Option<[Name; 2]> {
        None
    }

    fn step<'a>(&'a self, request: &'a mut Slot) -> impl Future<Output: IntoFlow> + Send;

    fn stand_in(&self, _: &mut Request) {}
}

/// The ids of the steps that a test stands in for. Only code in the process can put this
/// into a request, and only a build with the test client looks for it.
#[cfg(feature = "__stand-ins")]
#[derive(Clone, Debug)]
pub struct Skipped(pub Vec<usize>);

/// What the steps of a request share. It stays in one place and is lent to each in turn.
#[derive(Debug)]
pub struct Passage<'a> {
    pub(crate) request: &'a mut Slot,
    pub(crate) response: &'a mut Option<Response>,
    pub(crate) afters: &'a mut Afters,
}

/// The transforms that wait for the response, outermost first.
pub(crate) type Afters = SmallVec<[After; 10]>;

/// A list of steps, outermost first.
pub trait Steps: Clone + Send + Sync + 'static {
    const IS_EMPTY: bool;

    /// That of the last step, in every clone.
    fn id(&self) -> Option<usize> {
        None
    }

    /// Runs the steps until one answers.
    fn enter(&self, passage: &mut Passage<'_>) -> impl Future<Output = ()> + Send;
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
            const IS_EMPTY: bool = true;

            #[inline]
            async fn enter(&self, _: &mut Passage<'_>) {}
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
    const IS_EMPTY: bool = false;

    fn id(&self) -> Option<usize> {
        Some(Arc::as_ptr(&self.1).addr())
    }

    #[inline]
    #[expect(
        clippy::manual_async_fn,
        reason = "only a block can carry the attribute"
    )]
    fn enter(&self, passage: &mut Passage<'_>) -> impl Future<Output = ()> + Send {
        // Otherwise each step is a call, which costs more than a small step does.
        #[inline(always)]
        async move {
            if !Outer::IS_EMPTY {
                self.0.enter(passage).await;
                if passage.response.is_some() {
                    return;
                }
            }
            #[cfg(feature = "__stand-ins")]
            if let Some(Skipped(ids)) = passage.request.extensions().get()
                && self.id().is_some_and(|id| ids.contains(&id))
            {
                return self.1.stand_in(passage.request.whole());
            }
            match self.1.step(passage.request).await.into_flow() {
                Flow::Continue => {}
                Flow::Respond(response) => *passage.response = Some(response),
                Flow::After(after) => passage.afters.push(after),
            }
        }
    }
}

/// A list of steps whose type is erased. Entering it costs one allocation, whatever its length.
#[derive(Clone)]
pub struct FusedSteps(Arc<dyn Enter>);

type Entering<'a> = Pin<Box<dyn Future<Output = ()> + Send + 'a>>;

trait Enter: Send + Sync {
    fn enter<'a>(&'a self, passage: &'a mut Passage<'_>) -> Entering<'a>;
}

impl<S: Steps> Enter for S {
    fn enter<'a>(&'a self, passage: &'a mut Passage<'_>) -> Entering<'a> {
        boxed(|| Steps::enter(self, passage))
    }
}

impl FusedSteps {
    pub(crate) fn new(steps: impl Steps) -> Self {
        Self(Arc::new(steps))
    }

    #[inline]
    pub(crate) fn enter<'a>(&'a self, passage: &'a mut Passage<'_>) -> Entering<'a> {
        self.0.enter(passage)
    }
}

impl fmt::Debug for FusedSteps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FusedSteps").finish_non_exhaustive()
    }
}
