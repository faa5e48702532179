use fs_router::prelude::*;

use crate::Conduit;
use crate::auth::Session;
use crate::store::users;

const WRONG: &str = "The email or the password is wrong";

#[derive(Deserialize, JsonSchema)]
pub struct SignIn {
    user: Credentials,
}

#[derive(Deserialize, JsonSchema)]
struct Credentials {
    #[schemars(length(min = 1))]
    email: String,
    #[schemars(length(min = 1), extend("format" = "password"))]
    password: String,
}

/// Sign in
pub async fn post(
    State(app): State<Conduit>,
    Json(SignIn { user: given }): Json<SignIn>,
) -> Result<Json<Session>, Error> {
    if let Some(user) = users::with_email(&app.db, &given.email).await?
        && app
            .passwords
            .matches(given.password, &user.password_hash)
            .await?
    {
        return Ok(Json(app.tokens.session(user)?));
    }
    Err(Error::unauthorized(WRONG))
}

pub fn post_openapi(operation: &mut Operation) {
    operation.refusal(StatusCode::UNAUTHORIZED, WRONG);
}
