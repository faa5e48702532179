//! Re-rendering refusals in an app's own shape.

use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, ready};

use http::Extensions;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use pin_project_lite::pin_project;

use super::unwind::{catch, catch_answer};
use crate::future::{BoxFuture, boxed};
use crate::{IntoResponse, Refusal, Request, Response};

/// Renders every [`Refusal`] of a request in an app's own shape.
///
/// It is a request extension. Each onion that the request enters applies it as soon as a refusal
/// appears, so outer middleware sees the final bytes. Headers that the refusal carried are kept,
/// unless the renderer sets them too.
///
/// ```
/// use axum::{Extension, Router};
/// use onion::{Onion, Refusal, Renderer};
/// # fn guard(_: &mut onion::Request) -> onion::Flow { onion::Flow::Continue }
///
/// let plain = Renderer::new(|refusal: &Refusal| (refusal.status(), refusal.message().to_owned()));
/// let app: Router = Router::new()
///     .layer(Onion::new().with(guard))
///     .layer(Extension(plain));
/// ```
#[derive(Clone)]
pub struct Renderer(Arc<dyn Fn(&Refusal) -> Response + Send + Sync>);

type Finder = fn(&Extensions) -> Option<&Renderer>;

static OF_ROUTER: OnceLock<Finder> = OnceLock::new();

/// Tells where a router keeps its renderer, which spares each request an extension.
pub fn find_renderers_with(finder: Finder) {
    OF_ROUTER.get_or_init(|| finder);
}

/// Marks a response that a renderer has made, so that outer onions leave it alone.
#[derive(Clone)]
struct Rendered;

impl Renderer {
    /// A renderer that calls `render`.
    pub fn new<R: IntoResponse>(render: impl Fn(&Refusal) -> R + Send + Sync + 'static) -> Self {
        Self(Arc::new(move |refusal| render(refusal).into_response()))
    }

    /// The response for `refusal`, or a 500 if the renderer panics.
    pub fn render(&self, refusal: &Refusal) -> Response {
        catch(|| (self.0)(refusal)).into_response()
    }

    /// The one that applies to `request`: that among its extensions, or else its router's.
    #[inline]
    pub fn of(request: &Request) -> Option<Self> {
        Self::among(request.extensions())
    }

    #[inline]
    pub(crate) fn among(extensions: &Extensions) -> Option<Self> {
        let of_router = || OF_ROUTER.get()?(extensions);
        extensions.get().or_else(of_router).cloned()
    }

    fn apply(&self, response: &mut Response) {
        if response.extensions().get::<Rendered>().is_some() {
            return;
        }
        let Some(refusal) = response.extensions_mut().remove::<Refusal>() else {
            return;
        };
        // `(StatusCode, Refusal)` changes the status behind the refusal's back.
        let refusal = refusal.with_status(response.status());
        let (rendered, body) = self.render(&refusal).into_parts();

        *response.status_mut() = rendered.status;
        *response.body_mut() = body;
        let headers = response.headers_mut();
        headers.remove(CONTENT_TYPE);
        headers.remove(CONTENT_LENGTH);
        headers.extend(rendered.headers);
        let extensions = response.extensions_mut();
        extensions.extend(rendered.extensions);
        extensions.insert(refusal);
        extensions.insert(Rendered);
    }
}

/// Re-renders `response` if it is a fresh refusal and the request had a renderer.
#[inline]
pub fn render(renderer: Option<&Renderer>, response: &mut Response) {
    if let Some(renderer) = renderer.filter(|_| !response.extensions().is_empty()) {
        renderer.apply(response);
    }
}

/// The future that `make` returns, with its panic as a 500, and its refusal rendered.
#[inline]
pub(crate) fn settled<F: Future<Output: IntoResponse> + Send + 'static>(
    renderer: Option<Renderer>,
    make: impl FnOnce() -> F,
) -> BoxFuture {
    boxed(|| Settled {
        answer: make(),
        renderer,
    })
}

pin_project! {
    struct Settled<F> {
        #[pin]
        answer: F,
        renderer: Option<Renderer>,
    }
}

impl<F: Future<Output: IntoResponse>> Future for Settled<F> {
    type Output = Response;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Response> {
        let (this, mut slot) = (self.project(), None);
        ready!(catch_answer(this.answer, &mut slot, context));
        if let Some(response) = &mut slot {
            render(this.renderer.as_ref(), response);
        }
        Poll::Ready(slot.expect("an answer leaves a response"))
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer").finish_non_exhaustive()
    }
}
