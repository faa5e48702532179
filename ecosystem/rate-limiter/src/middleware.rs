//! What happens to a request.

use onion::http::StatusCode;
use onion::{Description, Flow, HttpService, Middleware, Onion, OnionService, Refusal, Request};

use crate::client::Client;
use crate::options::Shared;
use crate::quota::Verdict;
use crate::{RateLimiter, headers};

impl Shared {
    /// `None` if the request passes without having been counted.
    async fn count(&self, client: Client<'_>) -> Result<Option<Verdict>, Refusal> {
        let Some(memory) = &self.memory else {
            return Ok(Some(self.options.quota.closed()));
        };
        #[cfg(feature = "redis")]
        if let Some(redis) = &self.options.redis {
            // Boxed, or every request would carry room for this large future.
            return Box::pin(redis.count(self.options.quota, &client)).await;
        }
        Ok(Some(memory.count(&client)))
    }
}

impl Middleware for RateLimiter {
    async fn handle(&self, request: &mut Request) -> Result<Flow, Refusal> {
        let options = &self.0.options;
        if options.skip.as_ref().is_some_and(|skip| skip(request)) {
            return Ok(Flow::Continue);
        }
        let client = options.key_by.client(request, &options.proxies)?;
        let quota = options.quota;
        match (self.0.count(client).await?, options.headers.clone()) {
            (Some(Verdict::Admit { remaining }), Some(style)) => {
                Ok(Flow::after(move |mut response| {
                    style.report(quota, remaining, response.headers_mut());
                    response
                }))
            }
            (Some(Verdict::Admit { .. }) | None, _) => Ok(Flow::Continue),
            (Some(verdict @ Verdict::Refuse { wait }), style) => {
                let standing = style.iter().flat_map(|own| own.standing(quota, verdict));
                let refusal = headers::too_many(wait);
                Err((standing.flatten())
                    .fold(refusal, |own, (name, value)| own.with_header(name, value)))
            }
        }
    }

    fn describe(&self) -> Description {
        let when = "The quota is used up. `Retry-After` says how many seconds to wait";
        let description =
            Description::new("rate-limiter").refusal(StatusCode::TOO_MANY_REQUESTS, when);
        let warnings = self.0.options.warnings();
        let description = warnings.fold(description, Description::warning);
        #[cfg(feature = "redis")]
        if self
            .0
            .options
            .redis
            .as_ref()
            .is_some_and(crate::Redis::refuses_on_failure)
        {
            return description.refusal(
                StatusCode::SERVICE_UNAVAILABLE,
                "The quota could not be checked",
            );
        }
        description
    }
}

impl<S: HttpService> tower::Layer<S> for RateLimiter {
    type Service = OnionService;

    fn layer(&self, inner: S) -> OnionService {
        Onion::new().with(self.clone()).service(inner)
    }
}
