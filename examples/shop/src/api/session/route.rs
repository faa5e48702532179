use std::time::Duration;

use fs_router::cookies::{Cookie, CookieJar, SameSite};
use fs_router::prelude::*;
use onion_rate_limiter::RateLimiter;

use crate::Shop;

#[derive(Deserialize, Serialize, JsonSchema)]
pub struct Customer {
    #[schemars(email, length(max = 254), extend("x-message" = "Tell us where to send your receipt"))]
    pub email: String,
}

#[derive(Serialize, JsonSchema)]
pub struct Session {
    token: String,
}

/// For `post` alone.
pub fn post_middleware() -> impl Stack {
    Onion::new().with(RateLimiter::new(600, Duration::from_secs(60)))
}

/// Sign in
///
/// This shop takes your word for who you are. The token comes in the body and as a cookie.
pub async fn post(
    State(shop): State<Shop>,
    cookies: CookieJar,
    JsonOrForm(customer): JsonOrForm<Customer>,
) -> Result<(CookieJar, Created<Session>), Error> {
    let token = shop.customers.sign(&customer, Duration::from_secs(3600))?;
    let cookie = Cookie::build(("session", token.clone()))
        .path("/")
        .http_only(true)
        .same_site(SameSite::Strict);
    Ok((cookies.add(cookie), Created(Session { token })))
}

/// Sign out
pub async fn delete(cookies: CookieJar) -> (CookieJar, NoContent) {
    (
        cookies.remove(Cookie::build("session").path("/")),
        NoContent,
    )
}
