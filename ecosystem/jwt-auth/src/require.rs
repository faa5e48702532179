//! A guard that asks more of a token that is already verified.

use std::fmt;
use std::sync::Arc;

use onion::http::StatusCode;
use onion::{Description, Flow, HttpService, Middleware, Onion, OnionService, Refusal, Request};
use serde::de::DeserializeOwned;

use crate::claims::Admitted;
use crate::grants;
use crate::rejection::Rejection;
use crate::rules::{self, Check};

/// Middleware that admits only requests whose token has a scope, a role or some other claim.
///
/// It reads the claims that a [`JwtAuth`](crate::JwtAuth) further out has verified, so it needs no
/// key. A token that falls short gets a 403. A request with no token gets a 401, even behind
/// [`optional`](crate::JwtAuth::optional). To require several things, stack several.
///
/// ```
/// use onion::{Onion, Stack};
/// use onion_jwt_auth::Require;
///
/// // src/api/admin/middleware.rs
/// pub fn middleware() -> impl Stack {
///     Onion::new().with(Require::role("admin")).with(Require::scope("orders:write"))
/// }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Require(Requirement);

#[derive(Clone)]
enum Requirement {
    Scope(String),
    AnyRole(Vec<String>),
    Check(Arc<Check>),
}

impl Require {
    /// Requires `scope` in the claim `scope` or `scp`, which is a list or has spaces between scopes.
    pub fn scope(scope: impl Into<String>) -> Self {
        Self(Requirement::Scope(scope.into()))
    }

    /// Requires `role` in the claim `roles`, or in those that
    /// [`JwtAuth::roles_claim`](crate::JwtAuth::roles_claim) names.
    pub fn role(role: impl Into<String>) -> Self {
        Self::any_role([role])
    }

    /// Requires at least one of `roles`. It finds them as [`role`](Self::role) does.
    pub fn any_role(roles: impl IntoIterator<Item: Into<String>>) -> Self {
        let roles = roles.into_iter().map(Into::into);
        Self(Requirement::AnyRole(roles.collect()))
    }

    /// Requires the claims to fit `T`, and `check` to return true for them.
    pub fn claims<T: DeserializeOwned>(check: impl Fn(&T) -> bool + Send + Sync + 'static) -> Self {
        Self(Requirement::Check(rules::typed_check(check)))
    }

    fn check(&self, admitted: &Admitted) -> Result<(), Rejection> {
        let payload = admitted.payload.as_deref().ok_or(Rejection::Missing)?;
        let paths = admitted.role_claims.as_deref().unwrap_or_default();
        match &self.0 {
            Requirement::Scope(scope)
                if !grants::has_all_scopes(payload, std::slice::from_ref(scope)) =>
            {
                Err(Rejection::InsufficientScope(
                    scope.clone(),
                    grants::scopes(payload),
                ))
            }
            Requirement::AnyRole(roles) if !grants::has_any_role(payload, paths, roles) => {
                Err(Rejection::MissingRole(roles.join(" or ")))
            }
            Requirement::Check(check) if !check(payload) => Err(Rejection::Forbidden),
            _ => Ok(()),
        }
    }

    fn mistake(&self) -> Option<String> {
        match &self.0 {
            Requirement::Scope(scope) if !grants::is_scope(scope) => Some(format!(
                "Require::scope has {scope:?}, which is not a scope: \
                 give it one, in ASCII, without spaces or quotes"
            )),
            Requirement::AnyRole(roles) if roles.iter().all(String::is_empty) => {
                Some("Require has no role, so it refuses every request: name one".into())
            }
            _ => None,
        }
    }
}

impl Middleware for Require {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        let admitted: &Admitted = request.extensions().get().ok_or_else(|| {
            Refusal::internal("Require found no verified token: put it behind JwtAuth")
        })?;
        self.check(admitted)
            .map_err(|rejection| rejection.refusal(&admitted.challenge))?;
        Ok(Flow::Continue)
    }

    fn describe(&self) -> Description {
        let (scope, when) = match &self.0 {
            Requirement::Scope(scope) => (Some(scope), format!("lacks the scope {scope}")),
            Requirement::AnyRole(roles) => (None, format!("lacks the role {}", roles.join(" or "))),
            Requirement::Check(_) => (None, "does not allow this".into()),
        };
        let description = Description::new("jwt-auth-require")
            .needs::<Admitted>()
            .requires_credentials(scope)
            .refusal(
                StatusCode::UNAUTHORIZED,
                "The token is missing or not valid",
            )
            .refusal(StatusCode::FORBIDDEN, format!("The token {when}"));
        self.mistake()
            .into_iter()
            .fold(description, Description::warning)
    }
}

impl<S: HttpService> tower::Layer<S> for Require {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}

impl fmt::Debug for Require {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Requirement::Scope(scope) => write!(f, "Require::scope({scope:?})"),
            Requirement::AnyRole(roles) => write!(f, "Require::any_role({roles:?})"),
            Requirement::Check(_) => f.write_str("Require::claims(..)"),
        }
    }
}
