//! The builder that strings middleware together.

#[cfg(feature = "__alone")]
mod alone;
mod attach;
mod described;
mod innermost;
mod kinds;
mod optional;
mod part;
mod transparent;
mod wrapped;

use std::fmt;
use std::sync::Arc;

use tower::Layer;

#[cfg(feature = "__alone")]
pub use self::alone::Alone;
use self::attach::AttachWithState;
pub use self::attach::{Attach, Noted};
pub use self::kinds::IntoMiddleware;
use self::part::{Part, assemble};
pub use self::transparent::{Transparent, TransparentService};
use crate::contract::Refuses;
use crate::foreign::adopt;
use crate::names::Name;
use crate::steps::{Empty, FusedSteps, Sealed, Step, Steps, Then};
use crate::{Description, HttpService, OnionService};

/// Middleware in order, outermost first. A [`tower::Layer`] for any [`HttpService`], which is one
/// that takes a [`Request`](crate::Request). The result takes a request with any body.
///
/// The type parameter is the list of steps, and is not for naming: a function that builds an
/// onion returns [`impl Stack`](Stack).
#[derive(Clone)]
#[must_use = "an onion does nothing until it wraps a service"]
pub struct Onion<S = Empty> {
    /// Everything up to and including the last tower layer or inner onion.
    outer: Vec<Part>,
    /// The function middleware added since.
    steps: S,
    /// At least one for each middleware, for a router.
    all: Vec<Description>,
    /// Those of them that say something, and then those of `innermost`.
    told: Vec<Description>,
    /// What goes behind all else. It has none of its own.
    innermost: Option<Box<Onion<Sealed>>>,
    /// How many descriptions there were when that was last added to.
    innermost_since: Option<usize>,
}

impl Onion {
    /// An onion with nothing in it. As a layer, it returns the inner service as it is.
    pub fn new() -> Self {
        Self {
            outer: Vec::new(),
            steps: Empty,
            all: Vec::new(),
            told: Vec::new(),
            innermost: None,
            innermost_since: None,
        }
    }
}

impl Default for Onion {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Steps> Onion<S> {
    /// Adds middleware inside what is there: any [`IntoMiddleware`], such as a function of
    /// `&mut Request` or another onion; an async function of extractors, which may
    /// [`Provide`](crate::Provide) a value; or one that wraps the [`Next`](crate::Next).
    ///
    /// Each of these can be in an `Option`, for middleware that configuration switches on. `None`
    /// does nothing, and is no guard.
    ///
    /// An async closure cannot lend what it captures to its future here. Hand it those values
    /// with [`Onion::with_state`].
    pub fn with<M: Attach<(), Kind>, Kind>(self, middleware: M) -> Onion<M::Steps<S>> {
        middleware.attach(self, &Arc::new(()))
    }

    /// Adds a function of `(&mut Request, &T)`, which borrows `state` on each request, or an
    /// async function of extractors, which get it as their state.
    ///
    /// ```
    /// use std::sync::atomic::{AtomicU64, Ordering};
    /// use onion::{Flow, Onion, Request};
    ///
    /// async fn count(_: &mut Request, requests: &AtomicU64) -> Flow {
    ///     requests.fetch_add(1, Ordering::Relaxed);
    ///     Flow::Continue
    /// }
    ///
    /// let onion = Onion::new().with_state(AtomicU64::new(0), count);
    /// ```
    pub fn with_state<T, F, Kind>(self, state: T, function: F) -> Onion<F::Steps<S>>
    where
        F: AttachWithState<T, Kind>,
    {
        function.attach(self, state)
    }

    /// Adds any tower layer inside what is there.
    ///
    /// The layer may change either body type, fail, or apply back-pressure. An error becomes a
    /// [`Refusal`](crate::Refusal) on the spot: 504 for tower's timeout, 503 for its load
    /// shedding, and 500 for any other. Layers that have to see each other's errors, such as a
    /// retry around a timeout, go in together as one `tower::ServiceBuilder`.
    ///
    /// If the layer is itself an onion, or middleware that is built on one, a router counts and
    /// documents it as if it had been added with [`with`](Self::with). It warns where a layer of
    /// another kind lies around such a guard, since requests might then get past it.
    ///
    /// A layer that builds a new `Request` has to copy the old one's extensions, which say what
    /// route matched.
    pub fn layer<L>(self, layer: L) -> Onion<Sealed>
    where
        L: Layer<OnionService, Service: HttpService> + Send + Sync + 'static,
    {
        let mut onion = self.seal();
        let part = Part::Layer {
            wrap: Arc::new(move |inner| adopt(layer.layer(inner))),
            place: Some(onion.all.len()),
        };
        let refuses = match Name::of::<L>().is_layer_without_check() {
            true => Refuses::AsDescribed,
            false => Refuses::Perhaps,
        };
        onion.all.push(Description::opaque::<L>(refuses));
        onion.then_layer(part)
    }

    pub(crate) fn then_described<M: Step>(
        self,
        step: M,
        description: Description,
    ) -> Onion<Then<S, M>> {
        let place = self.all.len();
        let mut onion = self.announce(description).then(step);
        onion.all[place].contract.step = onion.steps.id();
        onion
    }

    /// Wraps `inner`.
    pub fn service(&self, inner: impl HttpService) -> OnionService {
        let onion = self.clone().seal().flatten();
        assemble(onion.outer, onion.all, adopt(inner))
    }

    /// The same layer, except that it hands the inner service's error, and any panic, on to the
    /// layers outside. Its own middleware sees a 500 in their place.
    ///
    /// ```
    /// use onion::{Flow, Onion, Request};
    /// use tower::ServiceBuilder;
    /// # use tower::{ServiceExt, service_fn};
    /// # #[tokio::main(flavor = "current_thread")] async fn main() {
    ///
    /// let guard = Onion::new().with(|_: &mut Request| Flow::Continue);
    /// let service = ServiceBuilder::new()
    ///     .layer(guard.transparent())
    ///     .service(service_fn(async |_: Request| Err::<(), _>("no database")));
    /// assert_eq!(service.oneshot(Request::default()).await.unwrap_err(), "no database");
    /// # }
    /// ```
    ///
    /// If that middleware answers with a new response instead, the new one stands.
    pub fn transparent(self) -> Transparent {
        Transparent(self.seal())
    }

    /// Adds a function of `&mut Request`.
    pub(crate) fn then_opaque<M: Step>(mut self, step: M) -> Onion<Then<S, M>> {
        let (name, output) = M::signature().map(<(_, _)>::from).unzip();
        let mut description =
            Description::opaque::<M>(output.map_or(Refuses::Perhaps, Refuses::of));
        description.contract.type_name = name;
        self.all.push(description);
        self.then(step)
    }

    fn then<M: Step>(self, step: M) -> Onion<Then<S, M>> {
        let declared = M::signature().and_then(Description::of_function);
        let onion = declared.into_iter().fold(self, Self::announce);
        let step = Arc::new(step);
        #[cfg(feature = "__alone")]
        let onion = onion.keep_alone(Part::Run(FusedSteps::new(Then(Empty, Arc::clone(&step)))));
        onion.map_steps(|steps, _| Then(steps, step))
    }

    fn map_steps<T>(mut self, map: impl FnOnce(S, &mut Vec<Part>) -> T) -> Onion<T> {
        Onion {
            steps: map(self.steps, &mut self.outer),
            outer: self.outer,
            all: self.all,
            told: self.told,
            innermost: self.innermost,
            innermost_since: self.innermost_since,
        }
    }
}

impl Onion<Sealed> {
    /// Adds a layer whose description is the last.
    fn then_layer(mut self, layer: Part) -> Self {
        #[cfg(feature = "__alone")]
        {
            self = self.keep_alone(layer.clone());
        }
        self.outer.push(layer);
        self
    }

    pub(crate) fn append(self, inner: Self) -> Self {
        let ((mut onion, ours), (inner, theirs)) = (self.split(), inner.split());
        let offset = onion.all.len();
        let parts = inner.outer.into_iter();
        onion.outer.extend(parts.map(|part| part.moved_by(offset)));
        onion.all.extend(inner.all);
        onion.told.extend(inner.told);
        onion.innermost_since = inner.innermost_since.map(|since| since + offset);
        if let Some(innermost) = ours.into_iter().chain(theirs).reduce(Self::append) {
            onion.told.extend_from_slice(&innermost.told);
            onion.innermost = Some(Box::new(innermost));
        }
        onion
    }

    /// Takes the onion apart for a router, which runs the steps at either end itself.
    #[doc(hidden)]
    pub fn cut(mut self, behind_layers: OnionService) -> Cut {
        let parts = &mut self.outer;
        let first = parts.iter().take_while(|part| part.is_run()).count();
        let outer = parts.drain(..first).filter_map(Part::into_run).collect();
        let last = parts.iter().rposition(|part| !part.is_run());
        let inner = parts.drain(last.map_or(0, |last| last + 1)..);
        let inner = inner.filter_map(Part::into_run).collect();
        let mut layers = assemble(self.outer, self.all, behind_layers);
        Cut {
            descriptions: std::mem::take(&mut layers.descriptions).into(),
            outer,
            layers: last.map(|_| layers),
            inner,
        }
    }
}

/// An onion in three pieces.
#[derive(Debug)]
pub struct Cut {
    /// The runs before the first tower layer.
    pub outer: Vec<FusedSteps>,
    /// All from the first layer to the last, so that back-pressure passes between them.
    pub layers: Option<OnionService>,
    /// The runs after the last layer.
    pub inner: Vec<FusedSteps>,
    /// Those of all three, with what was found inside the layers.
    pub descriptions: Vec<Description>,
}

/// Any [`Onion`], for use as a return type. Not for implementing.
///
/// ```
/// use onion::{Flow, Onion, Request, Stack};
///
/// fn shared() -> impl Stack {
///     Onion::new().with(|_: &mut Request| Flow::Continue)
/// }
///
/// let onion = Onion::new().with(shared());
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an `Onion`",
    note = "wrap middleware in one: `Onion::new().with(middleware)`"
)]
pub trait Stack {
    #[doc(hidden)]
    fn seal(self) -> Onion<Sealed>;
}

impl<S: Steps> Stack for Onion<S> {
    fn seal(self) -> Onion<Sealed> {
        self.map_steps(|steps, outer| {
            if !S::IS_EMPTY {
                outer.push(Part::Run(FusedSteps::new(steps)));
            }
            Sealed
        })
    }
}

impl<Inner> Layer<Inner> for Onion<Empty> {
    type Service = Inner;

    fn layer(&self, inner: Inner) -> Inner {
        inner
    }
}

impl<Inner: HttpService> Layer<Inner> for Onion<Sealed> {
    type Service = OnionService;

    fn layer(&self, inner: Inner) -> OnionService {
        self.service(inner)
    }
}

impl<Inner: HttpService, S: Steps, M: Step> Layer<Inner> for Onion<Then<S, M>> {
    type Service = OnionService;

    fn layer(&self, inner: Inner) -> OnionService {
        self.service(inner)
    }
}

impl<S> fmt::Debug for Onion<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let described: Vec<_> = self.told.iter().map(Description::name).collect();
        f.debug_struct("Onion")
            .field("described", &described)
            .finish_non_exhaustive()
    }
}
