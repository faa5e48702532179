//! What happens to a request.

use std::borrow::Cow;

use onion::http::StatusCode;
use onion::{Description, Flow, HttpService, Middleware, Onion, OnionService, Refusal, Request};

use crate::JwtAuth;
use crate::claims::{Admitted, Claims};
use crate::options::Options;
use crate::rejection::{Challenge, Rejection};
use crate::resource::NO_ISSUER;
use crate::source::{self, Source};
use crate::token::Unverified;

impl Options {
    pub(crate) fn sources(&self) -> &[Source] {
        match self.sources.as_slice() {
            [] => &source::DEFAULT,
            chosen => chosen,
        }
    }

    fn challenge(&self) -> Challenge {
        let chosen = self.sources.iter().find_map(|source| match source {
            Source::Authorization(scheme) => Some(scheme.clone()),
            _ => None,
        });
        Challenge {
            scheme: chosen.unwrap_or(Cow::Borrowed(source::BEARER)),
            metadata_url: self.metadata_url(),
        }
    }

    fn admits_strangers(&self) -> bool {
        self.optional && !self.rules.has_requirements()
    }

    /// The payload of `token`, if the request may pass.
    async fn admit(&self, token: Option<&str>) -> Result<Option<Vec<u8>>, Rejection> {
        match token {
            Some(token) => {
                let token = Unverified::parse(token).ok_or(Rejection::Invalid(
                    "The token is malformed, or uses an algorithm that is not supported",
                ))?;
                self.rules.check_header(&token.header)?;
                let payload = self.keys.verify(token).await?;
                self.rules.check(&payload)?;
                Ok(Some(payload))
            }
            None if self.admits_strangers() => Ok(None),
            None => Err(Rejection::Missing),
        }
    }
}

impl Middleware for JwtAuth {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        let options = &*self.0;
        if let Some(metadata) = options.metadata_for(request) {
            return Ok(Flow::respond(metadata));
        }
        let token = options
            .sources()
            .iter()
            .find_map(|source| source.read(request));
        let outcome = options.admit(token.as_deref()).await;
        let challenge = options.challenge();
        let payload = outcome.map_err(|rejection| rejection.refusal(&challenge))?;
        for source in options.sources() {
            source.mark_as_sensitive(request);
        }
        request.extensions_mut().insert(Admitted {
            payload,
            challenge,
            role_claims: options.role_claims.clone(),
        });
        Ok(Flow::Continue)
    }

    /// The request has the claims that the test provides as `Claims<Value>`, or else no token.
    fn stand_in(&self, request: &mut Request) {
        let claims = request.extensions().get::<Claims<serde_json::Value>>();
        let admitted = Admitted {
            payload: claims.map(|claims| claims.0.to_string().into_bytes()),
            challenge: self.0.challenge(),
            role_claims: self.0.role_claims.clone(),
        };
        request.extensions_mut().insert(admitted);
    }

    fn describe(&self) -> Description {
        let options = &*self.0;
        let mut description = Description::new("jwt-auth").provides::<Admitted>();
        for (source, number) in options.sources().iter().zip(1..) {
            let name = match number {
                1 => options.security_name.clone(),
                _ => format!("{}{number}", options.security_name),
            };
            let scheme = source.describe(name, options.sign_in.clone());
            description = description.security(scheme.with_scopes(&options.rules.scopes));
        }
        description = if options.admits_strangers() {
            description
                .security_optional()
                .refusal(StatusCode::UNAUTHORIZED, "The token is not valid")
        } else {
            description.refusal(
                StatusCode::UNAUTHORIZED,
                "The token is missing or not valid",
            )
        };
        if options.rules.has_requirements() {
            description =
                description.refusal(StatusCode::FORBIDDEN, "The token does not allow this");
        }
        if options.keys.fixed().is_empty() {
            let when = "The issuer's keys could not be fetched";
            description = description.refusal(StatusCode::SERVICE_UNAVAILABLE, when);
        }
        if let Some(resource) = &options.resource {
            description.contract_mut().published =
                Some((resource.path.clone(), options.metadata(resource)));
            if options.rules.issuers.is_empty() {
                description = description.warning(NO_ISSUER);
            }
        }
        description
    }
}

impl<S: HttpService> tower::Layer<S> for JwtAuth {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}
