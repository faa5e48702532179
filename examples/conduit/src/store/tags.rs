//! Tags, which exist as long as an article has them.

use fs_router::Error;
use sqlx::SqliteConnection;

use super::Database;
use crate::fields::TagList;

pub async fn by_popularity(db: &Database) -> Result<Vec<String>, Error> {
    let query =
        sqlx::query_scalar("SELECT name FROM tags GROUP BY name ORDER BY count(*) DESC, name");
    Ok(query.fetch_all(&mut *db.read().await?).await?)
}

pub(super) async fn replace(
    tx: &mut SqliteConnection,
    article_id: i64,
    tags: &TagList,
) -> Result<(), Error> {
    sqlx::query("DELETE FROM tags WHERE article_id = ?")
        .bind(article_id)
        .execute(&mut *tx)
        .await?;
    for name in tags.names() {
        sqlx::query("INSERT INTO tags (article_id, name) VALUES (?, ?) ON CONFLICT DO NOTHING")
            .bind(article_id)
            .bind(name)
            .execute(&mut *tx)
            .await?;
    }
    Ok(())
}
