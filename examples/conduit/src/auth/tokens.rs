//! From a user to a token, and back.

use std::time::Duration;

use fs_router::FromRequestParts;
use fs_router::http::request::Parts;
use fs_router::prelude::*;
use onion_jwt_auth::{Claims, ConfigError, JwtAuth};

use crate::Conduit;
use crate::store::users::{self, User, UserId};

const LIFETIME: Duration = Duration::from_hours(14 * 24);

#[derive(Clone, Debug)]
pub struct Tokens(JwtAuth);

#[derive(Deserialize, Serialize)]
struct Subject {
    sub: String,
}

/// A user, and a new token of theirs.
#[derive(Serialize, JsonSchema)]
pub struct Session {
    user: UserWithToken,
}

#[derive(Serialize, JsonSchema)]
struct UserWithToken {
    #[serde(flatten)]
    user: User,
    /// Goes into the header `Authorization: Token …`.
    token: String,
}

impl Tokens {
    pub fn new(secret: &[u8]) -> Result<Self, ConfigError> {
        let auth = JwtAuth::hs256(secret)?
            .read_authorization("Token")?
            .security_name("Token")?;
        Ok(Self(auth))
    }

    pub fn guard(&self) -> JwtAuth {
        self.0.clone()
    }

    pub fn session(&self, user: User) -> Result<Session, Error> {
        let sub = user.id.to_string();
        let token = self.0.sign(&Subject { sub }, LIFETIME)?;
        Ok(Session {
            user: UserWithToken { user, token },
        })
    }
}

impl Subject {
    async fn user(self, app: &Conduit) -> Result<UserId, Error> {
        let id = users::known_id(&app.db, &self.sub).await?;
        id.ok_or_else(|| Error::unauthorized("The token's user does not exist"))
    }
}

/// A handler that takes a `UserId` gets the caller's.
impl FromRequestParts<Conduit> for UserId {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Conduit) -> Result<Self, Error> {
        let Claims(subject) = Claims::<Subject>::from_request_parts(parts, app).await?;
        subject.user(app).await
    }
}

/// `Option<UserId>` is `None` for a caller with no token.
impl fs_router::OptionalFromRequestParts<Conduit> for UserId {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Conduit) -> Result<Option<Self>, Error> {
        match Option::<Claims<Subject>>::from_request_parts(parts, app).await? {
            Some(Claims(subject)) => subject.user(app).await.map(Some),
            None => Ok(None),
        }
    }
}
