//! The routes that have not moved yet: plain axum, with utoipa and garde.

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::{delete, post};
use axum::{Json, Router};
use garde::Validate;
use utoipa::openapi::security::{ApiKey, ApiKeyValue, SecurityScheme};
use utoipa::{Modify, OpenApi};

use crate::guard;
use crate::users::{User, Users};

pub fn routes() -> Router<Users> {
    Router::new()
        .route("/api/users", post(create_user))
        .route("/api/users/{id}", delete(delete_user))
}

#[derive(OpenApi)]
#[openapi(
    info(title = "Users"),
    paths(create_user, delete_user),
    modifiers(&Key),
    security(("key" = [])),
)]
pub struct Document;

struct Key;

impl Modify for Key {
    fn modify(&self, document: &mut utoipa::openapi::OpenApi) {
        let scheme = SecurityScheme::ApiKey(ApiKey::Header(ApiKeyValue::new(guard::HEADER)));
        let components = document.components.get_or_insert_default();
        components.add_security_scheme("key", scheme);
    }
}

/// Add a user
#[utoipa::path(post, path = "/api/users", request_body = User, responses(
    (status = 201, description = "The new user's id", body = u32, content_type = "application/json"),
    (status = 422, description = "The user breaks a rule", body = String),
))]
async fn create_user(
    State(users): State<Users>,
    Json(user): Json<User>,
) -> Result<(StatusCode, Json<u32>), (StatusCode, String)> {
    let refuse = |report: garde::Report| (StatusCode::UNPROCESSABLE_ENTITY, report.to_string());
    user.validate().map_err(refuse)?;
    let mut users = users.by_id();
    let id = users.last_key_value().map_or(1, |(last, _)| last + 1);
    users.insert(id, user);
    Ok((StatusCode::CREATED, Json(id)))
}

/// Remove a user
#[utoipa::path(delete, path = "/api/users/{id}", params(("id" = u32, Path)), responses(
    (status = 204, description = "The user is gone"),
    (status = 404, description = "There is no such user"),
))]
async fn delete_user(State(users): State<Users>, Path(id): Path<u32>) -> StatusCode {
    match users.by_id().remove(&id) {
        Some(_) => StatusCode::NO_CONTENT,
        None => StatusCode::NOT_FOUND,
    }
}
