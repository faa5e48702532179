//! One handler, for one method.

use std::any::type_name;
use std::fmt;
use std::sync::Arc;

use axum_core::BoxError;
use http::Method;
use onion::__private::Type;

use super::{FolderService, Manifest, service};
use crate::dispatch::Responder;
use crate::handler::{self, Start};
use crate::matcher::all_below;
use crate::resolved::{Entry, Role, Scope};
use crate::{Arguments, Handler, Operation, Reply};

/// Takes the state, and where the handler is written.
type Bind<S> = Box<dyn FnOnce(Arc<S>, &'static str) -> Result<Responder, BoxError> + Send>;

/// A handler and the method that it answers.
#[must_use]
pub struct Route<S = ()> {
    method: Option<Method>,
    responder: Bind<S>,
    arguments: Vec<Type>,
    role: Role,
    operation: Operation,
    source: &'static str,
}

impl<S: Send + Sync + 'static> Route<S> {
    /// Answers `method` with `handler`.
    pub fn new<H, Args, Kind>(method: Method, handler: H) -> Self
    where
        H: Handler<Args, Output: Reply, Future: Send>,
        Args: Arguments<S, Kind>,
    {
        Self::of_handler(Some(method), Box::new(handler), type_name::<H>())
    }

    /// Answers every method that has no route of its own at this URL.
    pub fn any<H, Args, Kind>(handler: H) -> Self
    where
        H: Handler<Args, Output: Reply, Future: Send>,
        Args: Arguments<S, Kind>,
    {
        Self::of_handler(None, Box::new(handler), type_name::<H>())
    }

    /// Answers this URL, and all below it that no other route claims, with the tower service that
    /// `factory` makes. The service sees URLs that start at the folder. OpenAPI leaves it out.
    ///
    /// The whole URL is in axum's `OriginalUri`. The folders' parameters are in `Params`, and under
    /// `build_axum()` also in axum's `Path`, before the service's own. Upgrades and trailers pass.
    ///
    /// A gRPC client has to put the folder's URL in front of its paths, as tonic's `with_origin`
    /// does. Otherwise, put the service at the root of a tree whose prefix is `/`. A guard's 401
    /// reaches the client as `UNAUTHENTICATED`.
    pub fn service<F: FolderService<S, Kind>, Kind>(factory: F) -> Self {
        let bind = |state: Arc<S>, _| factory.service(&state).map(service::responder);
        let mut route = Self::erased(Box::new(bind), Vec::new(), type_name::<F>());
        route.role = Role::Service;
        route.operation.hidden = true;
        route
    }

    fn of_handler<Args: Arguments<S, Kind>, Kind>(
        method: Option<Method>,
        handler: Box<dyn Start<Args>>,
        source: &'static str,
    ) -> Self {
        let responder = Box::new(|state, source| Ok(handler::responder(handler, state, source)));
        Self {
            method,
            ..Self::erased(responder, Args::types(), source)
        }
    }
}

impl<S> Route<S> {
    fn erased(responder: Bind<S>, arguments: Vec<Type>, source: &'static str) -> Self {
        Self {
            method: None,
            responder,
            arguments,
            role: Role::Handler,
            operation: Operation::new(),
            source,
        }
    }

    /// A GET that the router answers itself.
    #[cfg(any(feature = "pages", feature = "__openapi"))]
    pub(crate) fn built_in(role: Role, source: &'static str, responder: Responder) -> Self {
        Self {
            method: Some(Method::GET),
            role,
            ..Self::erased(Box::new(|_, _| Ok(responder)), Vec::new(), source)
        }
    }

    /// Adds to the route's documentation. [`describe!`](crate::describe) gives what the handler's
    /// types say, and lets `build` check its `Path<T>` against the folders.
    pub fn describe(mut self, describe: fn(&mut Operation)) -> Self {
        describe(&mut self.operation);
        self
    }

    /// For the `get_openapi` beside a re-exported handler. The id and the tool stay with the first route.
    #[doc(hidden)]
    pub fn describe_as_origin(self, describe: fn(&mut Operation)) -> Self {
        let mut route = self.describe(describe);
        route.operation.id = None;
        #[cfg(feature = "mcp")]
        route.operation.tool.take();
        route
    }

    #[doc(hidden)]
    pub fn source(mut self, file: &'static str) -> Self {
        self.source = file;
        self
    }

    #[doc(hidden)]
    pub fn documented(mut self, doc_comment: &str, deprecated: bool) -> Self {
        self.operation.doc_comment(doc_comment);
        self.operation.deprecated(deprecated);
        self
    }

    pub(super) fn bind(self, state: &Arc<S>, mut scope: Scope, manifest: &mut Manifest) {
        let responder = match (self.responder)(Arc::clone(state), self.source) {
            Ok(responder) => responder,
            Err(error) => return manifest.mistakes.push(format!("{}: {error}", self.source)),
        };
        if self.role == Role::Service {
            scope.segments = all_below(&scope.segments);
        }
        manifest.entries.push(Entry {
            scope,
            method: self.method,
            responder,
            arguments: self.arguments,
            role: self.role,
            operation: self.operation,
            source: self.source.to_owned(),
            replaced: Vec::new(),
        });
    }
}

impl<S> fmt::Debug for Route<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Route")
            .field("method", &self.method)
            .field("source", &self.source)
            .finish_non_exhaustive()
    }
}
