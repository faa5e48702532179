//! Comments on articles.

use fs_router::prelude::*;
use sqlx::FromRow;

use super::columns::profile_columns;
use super::profiles::Profile;
use super::users::UserId;
use super::{Database, articles};
use crate::fields::Text;

#[derive(FromRow, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Comment {
    id: i64,
    #[schemars(extend("format" = "date-time"))]
    created_at: String,
    /// The same as `createdAt`, since a comment cannot be edited.
    #[schemars(extend("format" = "date-time"))]
    updated_at: String,
    body: String,
    #[sqlx(flatten)]
    author: Profile,
}

macro_rules! comments_where {
    ($condition:literal) => {
        concat!(
            "SELECT comments.id, created_at, created_at AS updated_at, body, ",
            profile_columns!(),
            " FROM comments JOIN users ON users.id = author_id WHERE ",
            $condition,
        )
    };
}

pub async fn list(
    db: &Database,
    reader: Option<UserId>,
    slug: &str,
) -> Result<Vec<Comment>, Error> {
    let mut tx = db.read().await?;
    let article = articles::find(&mut tx, slug).await?;
    let query = sqlx::query_as(comments_where!("article_id = ?2 ORDER BY comments.id DESC"));
    Ok(query
        .bind(reader)
        .bind(article.id)
        .fetch_all(&mut *tx)
        .await?)
}

pub async fn create(db: &Database, me: UserId, slug: &str, body: Text) -> Result<Comment, Error> {
    let mut tx = db.write().await?;
    let article = articles::find(&mut tx, slug).await?;
    sqlx::query("INSERT INTO comments (article_id, author_id, body) VALUES (?, ?, ?)")
        .bind(article.id)
        .bind(me)
        .bind(body)
        .execute(&mut *tx)
        .await?;
    let comment = sqlx::query_as(comments_where!("comments.id = last_insert_rowid()"))
        .bind(me)
        .fetch_one(&mut *tx)
        .await?;
    tx.commit().await?;
    Ok(comment)
}

pub async fn delete(db: &Database, me: UserId, slug: &str, id: i64) -> Result<(), Error> {
    let mut tx = db.write().await?;
    let article = articles::find(&mut tx, slug).await?;
    let author: UserId =
        sqlx::query_scalar("SELECT author_id FROM comments WHERE id = ? AND article_id = ?")
            .bind(id)
            .bind(article.id)
            .fetch_optional(&mut *tx)
            .await?
            .ok_or_else(|| Error::not_found("There is no such comment"))?;
    if author != me {
        return Err(Error::forbidden("The comment is someone else's"));
    }
    sqlx::query("DELETE FROM comments WHERE id = ?")
        .bind(id)
        .execute(&mut *tx)
        .await?;
    Ok(tx.commit().await?)
}
