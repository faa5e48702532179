//! Who likes which article.

use fs_router::Error;

use super::Database;
use super::articles::{self, Article};
use super::users::UserId;

pub async fn set(db: &Database, me: UserId, slug: &str, favorited: bool) -> Result<Article, Error> {
    let mut tx = db.write().await?;
    let entry = articles::find(&mut tx, slug).await?;
    let sql = if favorited {
        "INSERT INTO favorites (article_id, user_id) VALUES (?, ?) ON CONFLICT DO NOTHING"
    } else {
        "DELETE FROM favorites WHERE article_id = ? AND user_id = ?"
    };
    sqlx::query(sql)
        .bind(entry.id)
        .bind(me)
        .execute(&mut *tx)
        .await?;
    let article = articles::load(&mut tx, Some(me), entry.id).await?;
    tx.commit().await?;
    Ok(article)
}
