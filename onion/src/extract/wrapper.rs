//! An async function that wraps all that lies behind it.

use std::any::type_name;
use std::sync::Arc;

use axum_core::extract::FromRequestParts;

use super::arguments::{Extractors, for_each_arity};
use crate::refusal::settled;
use crate::service::OnionService;
use crate::slot::Slot;
use crate::{IntoResponse, Renderer, Request, Response};

/// The rest of the middleware and the handler, for a function that wraps them.
///
/// ```
/// use std::time::Instant;
/// use onion::{IntoResponse, Next, Onion, Request};
///
/// async fn timed(request: Request, next: Next) -> impl IntoResponse {
///     let start = Instant::now();
///     let response = next.run(request).await;
///     ([("server-timing", format!("app;dur={}", start.elapsed().as_millis()))], response)
/// }
///
/// let onion = Onion::new().with(timed);
/// ```
///
/// Extractors may come before the request. This form costs what a tower layer does, so return a
/// [`Flow`](crate::Flow) where that is enough.
///
/// A new `Request` that you hand on needs the old one's extensions, which say what route matched.
#[derive(Clone, Debug)]
pub struct Next(Arc<OnionService>);

impl Next {
    /// Passes `request` on. An error or a panic further in comes back as a response.
    pub async fn run(self, request: Request) -> Response {
        self.0.respond(request).await
    }
}

pub trait WrapperFunction<S, Args>: Send + Sync + 'static {
    type Output: IntoResponse;

    fn call(
        &self,
        arguments: Args,
        request: Request,
        next: Next,
    ) -> impl Future<Output = Self::Output> + Send;
}

macro_rules! function {
    ($($name:ident)*) => {
        #[allow(non_snake_case)]
        impl<F, Fut, S, $($name),*> WrapperFunction<S, ($($name,)*)> for F
        where
            F: Fn($($name,)* Request, Next) -> Fut + Send + Sync + 'static,
            Fut: Future<Output: IntoResponse> + Send,
            $($name: FromRequestParts<S>,)*
        {
            type Output = Fut::Output;

            #[inline]
            fn call(&self, ($($name,)*): ($($name,)*), request: Request, next: Next) -> impl Future<Output = Fut::Output> + Send {
                self($($name,)* request, next)
            }
        }
    };
}

function!();
for_each_arity!(function);

pub(crate) fn wrap<F, S, Args>(function: Arc<F>, state: Arc<S>, inner: OnionService) -> OnionService
where
    F: WrapperFunction<S, Args>,
    S: Send + Sync + 'static,
    Args: Extractors<S>,
{
    let shared = Arc::new((function, state, Next(Arc::new(inner))));
    OnionService::from_fn(move |request| {
        let (shared, renderer) = (Arc::clone(&shared), Renderer::of(&request));
        let mut request = Slot::Whole(request);
        settled(renderer, || async move {
            let (function, state, next) = &*shared;
            let arguments = match Args::extract(&mut request, state, type_name::<F>()).await {
                Ok(arguments) => arguments,
                Err(rejection) => return rejection,
            };
            let response = function.call(arguments, request.take(), next.clone());
            response.await.into_response()
        })
    })
}
