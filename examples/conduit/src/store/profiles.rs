//! Users as others see them, and who follows whom.

use fs_router::prelude::*;
use sqlx::{FromRow, SqliteConnection};

use super::Database;
use super::columns::profile_columns;
use super::users::UserId;

#[derive(FromRow, Serialize, JsonSchema)]
pub struct Profile {
    #[serde(skip)]
    #[sqlx(rename = "user_id")]
    id: UserId,
    username: String,
    bio: String,
    image: String,
    /// Whether the caller follows this user.
    following: bool,
}

pub async fn get(db: &Database, reader: Option<UserId>, username: &str) -> Result<Profile, Error> {
    load(&mut *db.read().await?, reader, username).await
}

pub async fn set_following(
    db: &Database,
    me: UserId,
    username: &str,
    following: bool,
) -> Result<Profile, Error> {
    let mut tx = db.write().await?;
    let profile = load(&mut tx, Some(me), username).await?;
    if following && profile.id == me {
        return Err(Error::unprocessable("You cannot follow yourself"));
    }
    let sql = if following {
        "INSERT INTO follows (follower_id, followed_id) VALUES (?, ?) ON CONFLICT DO NOTHING"
    } else {
        "DELETE FROM follows WHERE follower_id = ? AND followed_id = ?"
    };
    sqlx::query(sql)
        .bind(me)
        .bind(profile.id)
        .execute(&mut *tx)
        .await?;
    tx.commit().await?;
    Ok(Profile {
        following,
        ..profile
    })
}

async fn load(
    tx: &mut SqliteConnection,
    reader: Option<UserId>,
    username: &str,
) -> Result<Profile, Error> {
    sqlx::query_as(concat!(
        "SELECT ",
        profile_columns!(),
        " FROM users WHERE username = ?2"
    ))
    .bind(reader)
    .bind(username)
    .fetch_optional(tx)
    .await?
    .ok_or_else(|| Error::not_found("There is no such user"))
}
